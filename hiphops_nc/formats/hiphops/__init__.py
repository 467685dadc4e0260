"""The XML models of the HiP-HOPS tool."""
