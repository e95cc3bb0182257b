"""What the dependency graph has changed since a cache last looked."""

from dataclasses import dataclass, field

from bpy.types import Collection, Depsgraph, Object, Scene

from ..settings import properties


@dataclass
class Changes:
    """What needs reading again.

    Objects are named by `session_uid`, which survives renaming and holds no reference.
    """

    touched: set[int] = field(default_factory=set)
    reshaped: set[int] = field(default_factory=set)
    #: Objects may have come or gone.
    members: bool = False
    #: Objects may have been hidden or shown.
    visibility: bool = False
    #: Something else has changed, such as the world or an image.
    other: bool = False

    @classmethod
    def everything(cls) -> "Changes":
        return cls(members=True, visibility=True, other=True)

    @classmethod
    def reported_by(
        cls, depsgraph: Depsgraph, collections: dict[int, object], disabled: dict[int, bool]
    ) -> "Changes":
        """Both are kept from call to call: what each collection was last like, and whether each
        animated object was disabled. Keyframes that hide an object report only that object.
        """
        changes, keyed = cls(), dict[int, bool]()
        for update in depsgraph.updates:
            block = update.id.original
            if isinstance(block, Object):
                changes.touched.add(block.session_uid)
                if block.animation_data is not None:
                    keyed[block.session_uid] = block.hide_viewport
                if update.is_updated_geometry:
                    changes.reshaped.add(block.session_uid)
            elif isinstance(block, Collection):
                # One that is instanced or pointed to is reported whenever an object in it moves.
                state = None if block.is_embedded_data else _state_of(block)
                if state is None or collections.get(block.session_uid) != state:
                    changes.members = changes.visibility = True
                collections[block.session_uid] = state
            elif isinstance(block, Scene):
                changes.visibility = True
            else:
                changes.other = True
        if changes.visibility:
            disabled.clear()
        changes.visibility |= not keyed.items() <= disabled.items()
        disabled.update(keyed)
        return changes

    def add(self, later: "Changes") -> None:
        self.touched |= later.touched
        self.reshaped |= later.reshaped
        self.members |= later.members
        self.visibility |= later.visibility
        self.other |= later.other

    def __bool__(self) -> bool:
        return bool(self.touched) or self.members or self.visibility or self.other


def _state_of(collection: Collection) -> object:
    return (
        [(obj.session_uid, obj.hide_viewport) for obj in collection.objects],
        [child.session_uid for child in collection.children],
        (collection.hide_viewport, collection.instance_offset[:], properties.is_sector(collection)),
    )
