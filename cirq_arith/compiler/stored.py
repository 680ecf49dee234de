def matches(block):
    return []
