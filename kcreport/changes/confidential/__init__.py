"""What a report must not show: names in an anonymous draft, and confidential numbers after Draft A."""
