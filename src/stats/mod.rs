//! Numbers in, numbers out. Nothing here knows of weeks, series or storage.
