"""The ways of getting a PDF to a printer."""

from govprint.printers.drivers.base import Driver
from govprint.printers.drivers.folder import FolderDriver
from govprint.printers.drivers.network import NetworkDriver
from govprint.printers.models import Printer


def driver_for(printer: Printer) -> Driver:
    if printer.driver == Printer.Driver.FOLDER:
        return FolderDriver(printer.folder)
    return NetworkDriver.of(printer)
