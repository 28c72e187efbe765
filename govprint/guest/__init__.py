"""The Guest Service's part: visits, and the IPP Proxy."""
