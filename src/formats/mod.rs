//! Bytes in, cells out: archives, text tables, workbooks and JSON-stat, told apart by content.
