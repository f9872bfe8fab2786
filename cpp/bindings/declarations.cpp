// What the core and a user's libraries declare, as plain data.
#include <dlfcn.h>
#include <pybind11/stl.h>

#include <string>

#include "bindings/bindings.hpp"
#include "interface/task_types.hpp"
#include "messages/modes.hpp"

namespace stationkeep {
namespace {

namespace py = pybind11;

py::tuple record_data(const Record& record) {
  py::list fields;
  for (const Field& field : record.fields) {
    const Rule& rule = field.rule;
    fields.append(py::make_tuple(field.name, field.unit, field.frame, field.meaning, field.columns,
                                 field.storage == Storage::integer, field.storage >= Storage::table,
                                 rule.lowest, rule.highest, rule.excludes_lowest, rule.fallback,
                                 rule.devices, field.is_fixed(), rule.alias, rule.release,
                                 rule.is_alternative));
  }
  return py::make_tuple(record.name, record.meaning, record.is_notice, fields);
}

py::dict event_data(const EventOwner& owner) {
  py::dict events;
  for (const EventSource* event : owner.events()) events[event->name()] = event->text();
  return events;
}

py::list task_type_data(std::span<const TaskType> listed) {
  py::list types;
  for (const TaskType& type : listed) {
    const auto task = type.make();
    py::list ports;
    for (const Port* port : task->ports()) {
      ports.append(py::make_tuple(port->name(), record_data(port->record()), port->writes(),
                                  port->is_optional(), port->release()));
    }
    py::list commands;
    for (DeclaredCommand* command : task->commands()) {
      commands.append(py::make_tuple(command->name(), record_data(command->arguments().record()),
                                     command->kind()));
    }
    types.append(py::make_tuple(type.name, record_data(task->parameters().record()), ports,
                                event_data(*task), commands));
  }
  return types;
}

template <class Function>
Function* exported(void* library, const char* name) {
  void* symbol = dlsym(library, name);
  if (symbol == nullptr) throw CoreError("it has no SK_TASK_LIBRARY");
  return reinterpret_cast<Function*>(symbol);  // NOLINT(*-reinterpret-cast): dlsym's contract.
}

/// The library stays loaded, since its tasks' names and code may be in use until the end.
std::span<const TaskType> library_types(const std::string& path) {
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw CoreError(dlerror());  // NOLINT(*-mt-unsafe): under the GIL.
  if (std::string(exported<const char*()>(library, "sk_library_headers")()) != SK_HEADERS_DIGEST) {
    throw CoreError("it was built against another version's headers. Build it again");
  }
  std::span<const TaskType> types;
  exported<void(std::span<const TaskType>*)>(library, "sk_library_tasks")(&types);
  return types;
}

void add_library_task(sk_core& core, const std::string& name, const std::string& path,
                      const std::string& type, Duration period, Duration offset) {
  for (const TaskType& known : library_types(path)) {
    if (type != known.name) continue;
    if (auto refusal = core.core.add_task(name, known.make(), period, offset)) {
      throw CoreError(*refusal);
    }
    return;
  }
  throw CoreError("there is no task type " + in_quotes(type));
}

}  // namespace

void bind_declarations(py::module_& module) {
  module.def("task_types", [] { return task_type_data(task_types()); });
  module.def("own_records", [] {
    return py::make_tuple(record_data(Event::describe()), record_data(Command::describe()),
                          record_data(TaskTiming::describe()),
                          record_data(FrameTiming::describe()));
  });
  module.def("mode_names", [] { return kModeNames; });
  module.def("command_events", [] { return event_data(Commander()); });
}

void bind_libraries(py::module_& module, py::class_<sk_core>& handle) {
  module.def("headers_digest", [] { return SK_HEADERS_DIGEST; });
  module.def("library_types",
             [](const std::string& path) { return task_type_data(library_types(path)); });
  handle.def("add_library_task", &add_library_task);
}

}  // namespace stationkeep
