"""Tables on a device. Nothing here is imported unless a table asks for one."""
