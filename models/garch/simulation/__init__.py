"""The GARCH family run forwards on drawn noise."""
