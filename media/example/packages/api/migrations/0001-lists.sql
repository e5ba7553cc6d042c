CREATE TABLE list_entries (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  price_in_cents INTEGER NOT NULL
);
