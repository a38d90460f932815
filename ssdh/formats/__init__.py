"""Files: hypergraphs, reports and plans. The only part of the library that touches a disk."""
