"""Games as spreadsheets hold them."""
