def apply_style(layer, style):
    pass
