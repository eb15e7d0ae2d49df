"""Many questions about one model, put to one engine that stays alive between them."""
