"""German and English for arranging appointments, with calendar arithmetic."""
