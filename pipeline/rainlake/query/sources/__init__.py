"""The views through which sql/ reads the files of a lake."""
