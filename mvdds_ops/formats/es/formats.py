LONG_DATE_FORMAT = r"j \d\e F \d\e Y"
LONG_DATETIME_FORMAT = r"j \d\e F \d\e Y, H:i T"
