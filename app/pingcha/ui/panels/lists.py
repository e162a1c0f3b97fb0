"""A list whose lines wrap and never scroll sideways."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtWidgets import QListWidget, QStyledItemDelegate, QStyleOptionViewItem


class _Wrapper(QStyledItemDelegate):
    """Qt measures a line without the list's spacing, and then cuts off what wraps only when it is drawn."""

    def __init__(self, widget: QListWidget) -> None:
        super().__init__(widget)
        self._widget = widget

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        drawn = QStyleOptionViewItem(option)
        drawn.rect.setWidth(self._widget.viewport().width() - 2 * self._widget.spacing())
        drawn.rect.setHeight(1)
        return super().sizeHint(drawn, index)


def wrapping_list(spacing: int = 2) -> QListWidget:
    widget = QListWidget()
    widget.setWordWrap(True)
    widget.setItemDelegate(_Wrapper(widget))
    widget.setSpacing(spacing)
    widget.setTextElideMode(Qt.TextElideMode.ElideNone)
    widget.setResizeMode(QListWidget.ResizeMode.Adjust)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return widget
