"""Private. The workbook exporter: sheets, charts, styles and saving."""
