"""One reader for each kind of drawing. Each gives a `Sketch`; `reading` chooses among them."""
