"""The one reader of tables and points, behind the admin, the API and the commands."""
