"""The controls and the read-outs around the plots."""
