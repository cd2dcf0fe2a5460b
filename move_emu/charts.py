"""Line charts, for scripts such as those in examples/."""

from move_emu.display.charts import line_chart

__all__ = ["line_chart"]
