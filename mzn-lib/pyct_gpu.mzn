% Only the table files include this, so that other models may use the name.
annotation gpu;
