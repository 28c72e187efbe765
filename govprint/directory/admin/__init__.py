from govprint.directory.admin import people

__all__ = ["people"]
