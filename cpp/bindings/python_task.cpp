// A task whose code is Python's. Its parameters, ports and events are the core's own, so commands,
// staleness, replay and timing treat it as any other.
#include <pybind11/stl.h>

#include <array>
#include <cstddef>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bindings/bindings.hpp"

namespace stationkeep {
namespace {

namespace py = pybind11;

class DescribedOutput : public Port {
 public:
  DescribedOutput(Task& task, const char* name, const Record& record)
      : Port(task, name, record, Role::writes) {}

  void publish(const sk_core& core, Time time, const std::string& payload) {
    if (!core.core.running()) throw CoreError("a task cannot publish before its first step");
    if (payload.size() != written_->payload_size()) throw CoreError("the payload's size is wrong");
    if (!is_in_range(time)) throw CoreError("the time is over 139 years from 2000");
    written_->publish(time, payload.data());
  }
};

/// `hooks` has the methods start, tune, step and stop. Each returns None, or why it failed.
class PythonTask final : public Task {
 public:
  PythonTask(sk_core& core, py::object hooks, const py::handle& parameters)
      : core_(&core), hooks_(std::move(hooks)) {
    Record record = described(parameters);
    cells_.resize(record.fields.size());
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      Field& field = record.fields[index];
      if (field.columns > kMaxColumns) throw CoreError("a parameter has over 16 columns");
      const bool is_table = field.storage == Storage::table;
      field.offset =
          index * sizeof(Cell) + (is_table ? offsetof(Cell, table) : offsetof(Cell, numbers));
    }
    parameters_ = std::make_unique<Parameters>(std::move(record), cells_.data());
  }

  [[nodiscard]] Refusal start(Time now) override { return call("start", now); }
  [[nodiscard]] const char* tune() override {
    conflict_ = call("tune", 0);
    return conflict_ ? conflict_->c_str() : nullptr;
  }
  void step(Time now) override { fly("step", now); }
  void stop(Time now) override { fly("stop", now); }
  [[nodiscard]] Parameters& parameters() override { return *parameters_; }

  [[nodiscard]] py::bytes value(std::size_t number) const {
    const auto bytes = parameters_->bytes_of(parameters_->record().fields.at(number));
    return as_bytes(bytes.data(), bytes.size());
  }

  py::object add_input(const std::string& name, const py::handle& message, bool is_optional) {
    auto* input = &inputs_.emplace_back(*this, kept(name), kept_record(message), role(is_optional));
    return py::cpp_function(
        [this, input, size = slot_size()](Time now, std::optional<double> max_age_s) {
          if (!core_->core.running()) return copied(nullptr, 0);
          if (!is_in_range(now)) throw CoreError("the time is over 139 years from 2000");
          return copied(max_age_s ? input->fresh(now, *max_age_s) : input->latest(), size);
        });
  }

  py::object add_queue(const std::string& name, const py::handle& message, bool is_optional,
                       std::int64_t depth) {
    auto* queue = &queues_.emplace_back(*this, kept(name), kept_record(message), role(is_optional));
    queue->set_depth(depth);
    return py::cpp_function([queue, size = slot_size()] { return copied(queue->next(), size); });
  }

  py::object add_output(const std::string& name, const py::handle& message) {
    auto* output = &outputs_.emplace_back(*this, kept(name), kept_record(message));
    return py::cpp_function([this, output](Time time, const std::string& payload) {
      output->publish(*core_, time, payload);
    });
  }

  py::object add_event(const std::string& name, const std::string& text, bool is_warning) {
    auto* event = &events_.emplace_back(*this, kept(name), kept(text),
                                        is_warning ? Severity::warning : Severity::routine);
    return py::cpp_function([this, event](Time time, double number) {
      if (!core_->core.running()) throw CoreError("a task has no events before its first step");
      event->raise(time, number);
    });
  }

 private:
  static constexpr int kMaxColumns = 16;
  struct Cell {
    std::vector<double> table;
    std::array<double, kMaxColumns> numbers{};
  };

  static Role role(bool is_optional) {
    return is_optional ? Role::reads_if_connected : Role::reads;
  }
  static py::bytes as_bytes(const void* data, std::size_t size) {
    return {size > 0 ? static_cast<const char*>(data) : "", size};
  }
  static py::object copied(const void* message, std::size_t size) {
    return message != nullptr ? py::object(as_bytes(message, size)) : py::object(py::none());
  }

  const char* kept(const std::string& text) { return texts_.emplace_back(text).c_str(); }
  const Record& kept_record(const py::handle& message) {
    return records_.emplace_back(described(message));
  }
  /// Of the last port that was added.
  [[nodiscard]] std::size_t slot_size() const { return sizeof(Stamp) + records_.back().size; }

  Field described_field(const py::handle& given, std::size_t offset) {
    const auto text = [&](const char* key) { return kept(given.attr(key).cast<std::string>()); };
    const auto flag = [&](const char* key) { return given.attr(key).cast<bool>(); };
    Storage storage = flag("is_integer") ? Storage::integer : Storage::real;
    if (flag("is_table")) storage = Storage::table;
    const Rule rule{.lowest = given.attr("lowest").cast<double>(),
                    .highest = given.attr("highest").cast<double>(),
                    .is_fixed = flag("is_fixed")};
    return {text("name"),    storage,      given.attr("columns").cast<int>(),
            offset,          text("unit"), text("frame"),
            text("meaning"), rule};
  }

  /// From a `fsw.declarations.Record`.
  Record described(const py::handle& given) {
    Record record{kept(given.attr("name").cast<std::string>()), "", 0, false, {}};
    for (const py::handle field : given.attr("fields")) {
      const Field& added = record.fields.emplace_back(described_field(field, record.size));
      record.size += sizeof(double) * static_cast<std::size_t>(added.columns);
    }
    return record;
  }

  /// Nothing may be thrown through the core.
  Refusal call(const char* hook, Time now) {
    const py::gil_scoped_acquire gil;
    try {
      return hooks_.attr(hook)(now).cast<Refusal>();
    } catch (const std::exception& error) {
      return error.what();
    }
  }

  void fly(const char* hook, Time now) {
    if (failure_) return;
    failure_ = call(hook, now);
    if (failure_ && core_->failure == nullptr) core_->failure = failure_->c_str();
  }

  sk_core* core_;
  py::object hooks_;
  std::deque<std::string> texts_;
  std::deque<Record> records_;
  std::vector<Cell> cells_;
  std::unique_ptr<Parameters> parameters_;
  std::deque<Input<DescribedMessage>> inputs_;
  std::deque<Queue<DescribedMessage>> queues_;
  std::deque<DescribedOutput> outputs_;
  std::deque<EventSource> events_;
  Refusal conflict_;
  Refusal failure_;
};

PythonTask* add_python_task(sk_core& core, const std::string& name, py::object hooks,
                            const py::handle& parameters, Duration period, Duration offset) {
  auto task = std::make_unique<PythonTask>(core, std::move(hooks), parameters);
  PythonTask* added = task.get();
  if (auto refusal = core.core.add_task(name, std::move(task), period, offset)) {
    throw CoreError(*refusal);
  }
  return added;
}

}  // namespace

void bind_python_tasks(py::module_& module, py::class_<sk_core>& handle) {
  py::class_<PythonTask, std::unique_ptr<PythonTask, py::nodelete>>(module, "PythonTask")
      .def("value", &PythonTask::value)
      .def("add_input", &PythonTask::add_input)
      .def("add_queue", &PythonTask::add_queue)
      .def("add_output", &PythonTask::add_output)
      .def("add_event", &PythonTask::add_event);
  handle.def("add_python_task", &add_python_task, py::return_value_policy::reference)
      .def("failure", [](const sk_core& core) { return core.failure; });
}

}  // namespace stationkeep
