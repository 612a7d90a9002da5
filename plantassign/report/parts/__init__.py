"""What every report is built from: tables, charts, the page and the workbook."""
