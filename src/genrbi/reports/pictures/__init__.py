"""The report's pictures, as SVG that needs no script and prints in grey too."""
