"""Drawing on paper: the sheet, fonts, legends and the plan itself."""
