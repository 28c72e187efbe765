"""Get-Notifications requests that wait for an event."""
