"""The run record, and every document made from it."""
