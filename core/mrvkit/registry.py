"""Finds plugins and what they register. One that is broken is set aside, and the others work."""

from __future__ import annotations

import hashlib
import importlib
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

import attrs
import pluggy

from mrvkit import hooks
from mrvkit.declarations.fields import walk_fields
from mrvkit.declarations.plugin import Methodology, Published, Rule, Totals
from mrvkit.declarations.readers import Channel, FigureSource, MeterFormat, ProjectFormat
from mrvkit.declarations.tables import FactorTable
from mrvkit.errors import InputError, MrvError, PluginError, Problem, UnitError, suggest
from mrvkit.files import Snapshot
from mrvkit.quantities.terms import Note
from mrvkit.quantities.trace import Correction
from mrvkit.record import Code

Item = TypeVar("Item", bound=Published)
Reader = TypeVar("Reader", FigureSource, ProjectFormat, MeterFormat)
AnyReader = FigureSource | ProjectFormat | MeterFormat


# pluggy inspects every name of what it is given, once for each plugin.
_HOOKSPECS: Any = SimpleNamespace(**{name: hook for name, hook in vars(hooks).items() if hasattr(hook, "mrvkit_spec")})


@attrs.frozen
class Plugin:
    """An installed plugin. `error` says why it could not be loaded."""

    name: str
    package: str
    version: str
    error: str = ""


@attrs.frozen(eq=False, repr=False, slots=False)
class Loaded:
    """A methodology or a rule, with its module imported."""

    declared: Methodology | Rule
    inputs: type
    notes: Sequence[Note]
    totals: Totals
    manager: pluggy.PluginManager
    corrections: Sequence[Correction] = ()

    @cached_property
    def implemented(self) -> frozenset[str]:
        """The names of the hooks that its module has."""
        return frozenset(name for name, caller in vars(self.manager.hook).items() if caller.get_hookimpls())

    def call(self, hook: str, expected: type[Any], **arguments: object) -> list[Any]:
        caller = getattr(self.manager.hook, hook)
        with plugin_at_fault(f"{self.declared.pin}, in its hook {hook}"):
            return _checked([item for result in caller(**arguments) for item in result], expected)


class plugin_at_fault:  # named as a function, like contextlib's suppress
    """Turns a fault in a plugin's code into a message that names the plugin and the line."""

    def __init__(self, culprit: str) -> None:
        self._culprit = culprit

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if (
            error is None
            or isinstance(error, MemoryError)
            or (isinstance(error, MrvError) and not isinstance(error, UnitError))
        ):
            return
        if isinstance(error, Exception | SystemExit):
            fix = "Fix: report this to the plugin's author, or install another version"
            raise PluginError(f"the plugin {self._culprit}, failed: {_described(error)}. {fix}.") from error


def _described(error: BaseException) -> str:
    import traceback

    theirs = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not {"mrvkit", "pluggy", "importlib"} & set(Path(frame.filename).parts[-3:-1])
        and not frame.filename.startswith("<")
    ]
    where = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error.cause if isinstance(error, UnitError) else error}{where}"


def _checked(items: list[Any], expected: type[Any]) -> list[Any]:
    for item in items:
        if not isinstance(item, expected):
            raise TypeError(f"it returned {type(item).__name__} where {expected.__name__} is expected")
    return items


def module_of(declared: Methodology | Rule | AnyReader) -> Any:
    return importlib.import_module(declared.module) if isinstance(declared.module, str) else declared.module


def read_channels(declared: MeterFormat, file: Snapshot) -> list[Channel]:
    """Return a meter file, as this format reads it."""
    with plugin_at_fault(f"for {declared.title}, while reading {file.name}"):
        return _checked(list(module_of(declared).read_channels(file)), Channel)


def _manager_for(module: object) -> pluggy.PluginManager:
    manager = pluggy.PluginManager(hooks.PROJECT_NAME)
    manager.add_hookspecs(_HOOKSPECS)
    manager.register(module)
    manager.check_pending()
    return manager


class Catalogue(Generic[Item]):
    """The registered things of one kind."""

    def __init__(self, kind: str, plugins: list[Plugin]) -> None:
        self._kind, self._plugins = kind, plugins
        self._entries: list[tuple[Item, Plugin]] = []
        self._by_name: dict[str, Item] = {}

    def add(self, item: Item, plugin: Plugin) -> None:
        self._entries.append((item, plugin))
        self._by_name.clear()

    def __iter__(self) -> Iterator[Item]:
        return iter(sorted((item for item, _ in self._entries), key=lambda item: (item.id, item.version)))

    def __contains__(self, pin: object) -> bool:
        return any(item.pin == pin for item, _ in self._entries)

    def plugin_of(self, item: Item) -> Plugin | None:
        for candidate, plugin in self._entries:
            if candidate is item:
                return plugin
        return None

    def get(self, name: str, key: str = "") -> Item:
        """Return the one that is registered under this name.

        `name` is `id@version`, or an id for its default version. `key` is the place that names it.
        """
        if name not in self._by_name:
            self._by_name[name] = self._find(name, key)
        return self._by_name[name]

    def _find(self, name: str, key: str) -> Item:
        id_, _, version = (part.strip() for part in name.partition("@"))
        versions = [(item, plugin) for item, plugin in self._entries if item.id == id_]
        chosen = {item.version for item, _ in versions if (item.version == version if version else item.default)}
        if not versions:
            broken = "".join(f"; the plugin {p.name} failed to load ({p.error})" for p in self._plugins if p.error)
            fix = suggest(id_, dict.fromkeys(item.id for item in self))
            raise InputError(
                Problem(key, f"no {self._kind} '{id_}' is installed{broken}", f"install its plugin, or {fix}")
            )
        if len(chosen) != 1:
            cause = (
                f"{name} is not installed" if version else f"{id_} has {'several' if chosen else 'no'} default versions"
            )
            raise InputError(Problem(key, cause, "pin one of: " + ", ".join(sorted(item.pin for item, _ in versions))))
        claims = [(item, plugin) for item, plugin in versions if item.version in chosen]
        if len(claims) > 1:
            names = " and ".join(sorted(plugin.name for _, plugin in claims))
            raise PluginError(f"the plugins {names} both claim {claims[0][0].pin}. Fix: uninstall one of them.")
        return claims[0][0]


class Registry:
    """The methodologies, rules, factor tables, sources of figures and formats that a calculation can use."""

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        """With only the given plugins: modules, or other objects with registering hooks.

        Meter files, tables and workbooks are read all the same, by the plugins that come with mrvkit.
        """
        self.plugins: list[Plugin] = []
        self.methodologies = Catalogue[Methodology]("methodology", self.plugins)
        self.rules = Catalogue[Rule]("rule", self.plugins)
        self.tables = Catalogue[FactorTable]("factor table", self.plugins)
        self._readers: list[tuple[AnyReader, Plugin]] = []
        self._claims_by_kind: dict[type, list[tuple[Any, Plugin]]] = {}
        self._loaded: dict[Methodology | Rule, Loaded] = {}
        for plugin in plugins:
            self.add(plugin)

    @classmethod
    def installed(cls) -> Registry:
        """Return a registry with every plugin in the entry-point group `mrvkit`."""
        return cls._of(metadata.entry_points(group=hooks.PROJECT_NAME))

    @classmethod
    def _of(cls, entries: Iterable[metadata.EntryPoint]) -> Registry:
        registry = cls()
        versions = cache(lambda distribution: distribution.version if distribution else "")
        for entry in sorted(entries, key=lambda entry: (entry.name, entry.value)):
            plugin = Plugin(entry.name, entry.module.partition(".")[0], versions(entry.dist))
            try:
                registry._register(entry.load(), plugin)
            except (Exception, SystemExit) as error:
                registry.plugins.append(attrs.evolve(plugin, error=_described(error)))
        return registry

    def _claims(self, kind: type[Reader]) -> list[tuple[Reader, Plugin]]:
        """Return the readers of one kind, each with its plugin.

        mrvkit's own are first, so that installing another cannot take a key or an ending from them.
        """
        if kind not in self._claims_by_kind:
            packages = {plugin.package for _, plugin in _standard()._readers}
            others: list[tuple[AnyReader, Plugin]] = [
                claim for claim in self._readers if claim[1].package not in packages
            ]
            self._claims_by_kind[kind] = [
                claim for claim in (*_standard()._readers, *others) if isinstance(claim[0], kind)
            ]
        return self._claims_by_kind[kind]

    def _only(self, claims: Sequence[tuple[Reader, Plugin]], name: str) -> Reader | None:
        if len(claims) > 1 and not self.is_standard(claims[0][0]):
            names = " and ".join(sorted(plugin.name for _, plugin in claims))
            raise PluginError(f"the plugins {names} both claim {name}. Fix: uninstall one of them.")
        return claims[0][0] if claims else None

    def is_standard(self, reader: AnyReader) -> bool:
        """Return whether it comes with mrvkit."""
        return any(reader is item for item, _ in _standard()._readers)

    @property
    def source_keys(self) -> list[str]:
        return list(dict.fromkeys(source.key for source, _ in self._claims(FigureSource)))

    def source_of(self, key: str) -> FigureSource | None:
        return self._only([claim for claim in self._claims(FigureSource) if claim[0].key == key], f"the key {key}")

    def format_of(self, file: str) -> ProjectFormat | None:
        claims = [claim for claim in self._claims(ProjectFormat) if file.lower().endswith(claim[0].endings)]
        return self._only(claims, f"the file {file}")

    def meter_format(self, name: str, key: str = "") -> MeterFormat:
        """Return the meter format with this id. `key` is the place that names it."""
        claims = self._claims(MeterFormat)
        if found := self._only([claim for claim in claims if claim[0].id == name], f"the meter format {name}"):
            return found
        fix = f"install its plugin, or {suggest(name, (item.id for item, _ in claims))}"
        raise InputError(Problem(key, f"no format of meter file '{name}' is installed", fix))

    def readers_of(self, plugin: Plugin) -> list[AnyReader]:
        """Return the sources of figures and the formats that a plugin registered."""
        return [item for item, owner in self._readers if owner is plugin]

    def plugin_of(self, item: Published | AnyReader) -> Plugin | None:
        if isinstance(item, Published):
            return self.catalogue_of(item).plugin_of(item)
        return next((plugin for other, plugin in (*_standard()._readers, *self._readers) if other is item), None)

    def catalogue_of(self, item: Published) -> Catalogue[Any]:
        if isinstance(item, FactorTable):
            return self.tables
        return self.rules if isinstance(item, Rule) else self.methodologies

    def provided_by(self, plugin: Plugin) -> list[Published]:
        """Return the methodologies, rules and factor tables that a plugin registered."""
        catalogues: list[Catalogue[Any]] = [self.methodologies, self.rules, self.tables]
        return [item for catalogue in catalogues for item in catalogue if catalogue.plugin_of(item) is plugin]

    def add(self, module: object) -> None:
        """Adds a plugin that is not installed, as a test or a notebook would."""
        name = getattr(module, "__name__", type(module).__name__)
        with plugin_at_fault(f"{name}, while registering"):
            self._register(module, Plugin(name, name.partition(".")[0], getattr(module, "__version__", "")))

    def _register(self, module: object, plugin: Plugin) -> None:
        hook = _manager_for(module).hook
        calls: list[tuple[Catalogue[Any], list[Any], type[Published]]] = [
            (self.methodologies, hook.register_methodologies(), Methodology),
            (self.rules, hook.register_rules(), Rule),
            (self.tables, hook.register_factor_tables(), FactorTable),
        ]
        found = [
            (into, item) for into, results, kind in calls for items in results for item in _checked(list(items), kind)
        ]
        readers = [
            *(item for items in hook.register_figure_sources() for item in _checked(list(items), FigureSource)),
            *(item for items in hook.register_project_formats() for item in _checked(list(items), ProjectFormat)),
            *(item for items in hook.register_meter_formats() for item in _checked(list(items), MeterFormat)),
        ]
        for catalogue, item in found:
            catalogue.add(item, plugin)
        self._readers += [(reader, plugin) for reader in readers]
        self._claims_by_kind.clear()
        self.plugins.append(plugin)

    def load(self, declared: Methodology | Rule) -> Loaded:
        if (loaded := self._loaded.get(declared)) is None:
            with plugin_at_fault(f"{declared.pin}, while loading"):
                module = module_of(declared)
                list(walk_fields(module.Inputs))  # a faulty declaration is the plugin's error, so find it here
                notes, totals = getattr(module, "NOTES", ()), getattr(module, "TOTALS", Totals())
                manager, corrections = _manager_for(module), getattr(module, "CORRECTIONS", ())
                loaded = self._loaded[declared] = Loaded(declared, module.Inputs, notes, totals, manager, corrections)
        return loaded


@cache
def _standard() -> Registry:
    """Return the plugins of mrvkit's own distribution."""
    return Registry._of(metadata.distribution(hooks.PROJECT_NAME).entry_points.select(group=hooks.PROJECT_NAME))


@cache
def code_of(package: str, version: str) -> Code:
    """Return a package with the digest of its source.

    The digest covers the package's source and data files, whatever their line endings.
    """
    digest = hashlib.sha256()
    if location := getattr(sys.modules.get(package), "__file__", None):
        main = Path(location)
        paths = main.parent.rglob("*") if main.name == "__init__.py" else [main]
        sources = {
            path.relative_to(main.parent).as_posix(): path for path in paths if path.suffix in (".py", ".csv", ".json")
        }
        for name in sorted(sources):
            content = sources[name].read_bytes().replace(b"\r\n", b"\n")
            digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return Code(package=package, version=version, digest=digest.hexdigest() if location else "")
