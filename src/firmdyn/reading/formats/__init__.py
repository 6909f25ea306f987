"""One reader for each kind of file. Each yields `RawTable`s and knows nothing of firms."""
