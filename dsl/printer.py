def brief(value, width=60):
    return str(getattr(value, "parts", lambda: value)())[:width]
