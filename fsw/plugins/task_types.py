"""Finds a task's declaration: in the core, in a user's Python file, or in a user's library."""

from pathlib import Path

from fsw import _core
from fsw._core import CoreError
from fsw.declarations import CommandType, Port, TaskType, task_types, task_types_of
from fsw.declarations.user_defined import CommandMethod, check_name, members, parameters_of
from fsw.plugins.task import Event, Output, Task
from fsw.plugins.task import Port as DeclaredPort
from fsw.plugins.user_code import chosen, classes_in
from fsw.support.spelling import hint


def is_python(code_file: str) -> bool:
    return Path(code_file).suffix.lower() == ".py"


def task_class(name: str, code_file: str) -> type[Task]:
    classes = classes_in(code_file, Task)
    return classes[chosen(code_file, classes, name, "subclass of fsw.Task")]


def _declaration(task: type[Task]) -> TaskType:
    ports = members(task, DeclaredPort)
    for name in ports:
        check_name(name)
    return TaskType(
        task.__name__,
        parameters_of(task),
        tuple(Port(n, p.message, isinstance(p, Output), p.is_optional) for n, p in ports.items()),
        {name: event.text for name, event in members(task, Event).items()},
        {n: CommandType(n, one.arguments) for n, one in members(task, CommandMethod).items()},
    )


def task_type(name: str, code_file: str | None = None) -> TaskType:
    if not code_file:
        if name not in task_types():
            raise CoreError(f'there is no task type "{name}". {hint(name, task_types())}')
        return task_types()[name]
    if is_python(code_file):
        return _declaration(task_class(name, code_file))
    path = Path(code_file).absolute()
    if path.suffix in (".cpp", ".cc", ".cxx"):
        raise CoreError(f"{path}: name the library that `fsw build` makes of it")
    if path.exists() and not path.is_file():
        raise CoreError(f"{path}: not a regular file")
    try:
        types = task_types_of(_core.library_types(str(path)))
    except CoreError as error:
        raise CoreError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    return types[chosen(code_file, types, name, "task")]
