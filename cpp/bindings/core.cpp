// The core for Python: the C interface with exceptions.
#include <pybind11/stl.h>

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "bindings/bindings.hpp"
#include "interface/handle.hpp"

namespace stationkeep {
namespace {

namespace py = pybind11;

std::int64_t checked(const sk_core& core, std::int64_t result) {
  if (result < 0) throw CoreError(sk_error(&core));
  return result;
}

/// The memory of a contiguous array.
std::span<std::byte> bytes_of(const py::buffer_info& info) {
  if (PyBuffer_IsContiguous(info.view(), 'C') == 0) throw CoreError("the array is not contiguous");
  return {static_cast<std::byte*>(info.ptr), static_cast<std::size_t>(info.view()->len)};
}

py::list event_kind_data(const sk_core& core) {
  py::list kinds;
  for (const auto& kind : core.core.event_kinds()) {
    kinds.append(
        py::make_tuple(kind.task, kind.name, kind.text, kind.severity == Severity::warning));
  }
  return kinds;
}

Time steady_time(void* offset) {
  const std::chrono::nanoseconds steady = std::chrono::steady_clock::now().time_since_epoch();
  return steady.count() + *static_cast<const Time*>(offset);
}

/// `offset` holds one time, which the host may change between frames.
void use_steady_clock(sk_core& core, const py::buffer& offset) {
  const auto info = offset.request();
  if (info.size * info.itemsize != sizeof(Time)) throw CoreError("the offset must be one int64");
  sk_set_clock(&core, &steady_time, info.ptr);
}

/// Runs frames `first` up to `end`, each after the stamped messages that it was the first to see.
/// `inputs` holds, for each input, its messages in order, all of one size.
void replay(sk_core& core, Time start, Duration period, std::int64_t first, std::int64_t end,
            const std::vector<std::string>& inputs) {
  std::vector<std::size_t> taken(inputs.size());
  for (std::int64_t frame = first; frame <= end; ++frame) {
    for (int input = 0;
         input < std::min<int>(core.core.input_count(), static_cast<int>(inputs.size())); ++input) {
      const std::string& rows = inputs[static_cast<std::size_t>(input)];
      const Topic& topic = core.core.input(input);
      std::size_t& at = taken[static_cast<std::size_t>(input)];
      for (; at + topic.slot_size() <= rows.size(); at += topic.slot_size()) {
        Stamp stamp{};
        std::memcpy(&stamp, &rows[at], sizeof stamp);
        if (stamp.frame > frame) break;
        checked(core, sk_publish(&core, input, stamp.time_ns, &rows[at + sizeof stamp],
                                 static_cast<std::int64_t>(topic.payload_size())));
      }
    }
    if (frame < end) checked(core, sk_step(&core, start + frame * period));
  }
}

void bind_configuration(py::class_<sk_core>& handle) {
  using Text = const std::string&;
  handle
      .def("add_task",
           [](sk_core& core, Text name, const std::optional<std::string>& type, Duration period,
              Duration offset) {
             checked(core, sk_add_task(&core, name.c_str(), type ? type->c_str() : nullptr, period,
                                       offset));
           })
      .def("set_parameter",
           [](sk_core& core, Text task, Text name, const std::vector<double>& values) {
             checked(core, sk_set_parameter(&core, task.c_str(), name.c_str(), values.data(),
                                            std::ssize(values)));
           })
      .def("connect",
           [](sk_core& core, Text task, Text port, Text topic) {
             checked(core, sk_connect(&core, task.c_str(), port.c_str(), topic.c_str()));
           })
      .def("add_input",
           [](sk_core& core, Text topic, Text message, std::int64_t size) {
             return checked(core, sk_add_input(&core, topic.c_str(), message.c_str(), size));
           })
      .def("add_output",
           [](sk_core& core, Text topic, std::int64_t depth) {
             return checked(core, sk_add_output(&core, topic.c_str(), depth));
           })
      .def("use_steady_clock", &use_steady_clock, py::keep_alive<1, 2>())
      .def("start", [](sk_core& core, Time now) { checked(core, sk_start(&core, now)); });
}

void bind_flight(py::class_<sk_core>& handle) {
  handle
      .def("publish",
           [](sk_core& core, std::int64_t input, Time time, const py::buffer& payload) {
             const auto info = payload.request();
             const auto bytes = bytes_of(info);
             checked(core, sk_publish(&core, input, time, bytes.data(), std::ssize(bytes)));
           })
      .def("step", [](sk_core& core, Time now) { return checked(core, sk_step(&core, now)); })
      .def("read",
           [](sk_core& core, std::int64_t output, const py::buffer& buffer) {
             const auto info = buffer.request(true);
             const auto bytes = bytes_of(info);
             return checked(core, sk_read(&core, output, bytes.data(), std::ssize(bytes)));
           })
      .def("lost",
           [](sk_core& core, std::int64_t output) { return checked(core, sk_lost(&core, output)); })
      .def("frame_period", [](sk_core& core) { return checked(core, sk_frame_period(&core)); })
      .def("address",
           [](sk_core& core) { return py::reinterpret_steal<py::int_>(PyLong_FromVoidPtr(&core)); })
      .def("fingerprint", [](sk_core& core) { return checked(core, sk_fingerprint(&core)); })
      .def("topic_names",
           [](sk_core& core) {
             py::list names;
             for (const auto& topic : core.core.bus().topics()) names.append(topic->name());
             return names;
           })
      .def("replay", &replay)
      .def("event_kinds", &event_kind_data);
}

}  // namespace

void bind_core(py::module_& module) {
  py::register_exception<CoreError>(module, "CoreError", PyExc_ValueError);
  py::class_<sk_core> handle(module, "Handle");
  handle.def(py::init<>());
  bind_configuration(handle);
  bind_flight(handle);
  bind_libraries(module, handle);
  bind_python_tasks(module, handle);
}

}  // namespace stationkeep
