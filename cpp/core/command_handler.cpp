#include "core/command_handler.hpp"

#include <algorithm>
#include <string_view>

namespace stationkeep {

namespace {

static_assert(List<1>::kCapacity == kMaxCommandValues);

bool is_time(const Field& field) {
  return field.storage == Storage::integer && std::string_view(field.frame) == "TAI";
}

Answer unpack_whole(Parameters& arguments, const Field& field, Integer value) {
  if (is_time(field) && !is_in_range(value)) return Answer::out_of_range;
  if (arguments.assign(field, value)) return Answer::done;
  return *field.rule.devices != '\0' ? Answer::no_such_target : Answer::out_of_range;
}

/// Takes the field's values from the front of `rest`.
Answer unpack_values(Parameters& arguments, const Field& field, std::span<const double>& rest) {
  const auto columns = static_cast<std::size_t>(field.columns);
  const std::size_t count = field.storage == Storage::list ? rest.size() : columns;
  if (count > rest.size() || count % columns != 0) return Answer::wrong_count;
  const bool is_allowed = arguments.assign(field, rest.first(count));
  rest = rest.subspan(count);
  return is_allowed ? Answer::done : Answer::out_of_range;
}

}  // namespace

Answer DeclaredCommand::handle(const Command& command, Time now) {
  if (command.count < 0 || command.count > kMaxCommandValues) return Answer::wrong_count;
  Parameters& declared = arguments();
  const auto& fields = declared.record().fields;
  const auto time = std::ranges::find_if(fields, is_time);
  const Field* in_target = nullptr;
  const Field* in_item = time != fields.end() ? &*time : nullptr;
  std::span<const double> rest(command.values.data(), static_cast<std::size_t>(command.count));
  bool takes_values = false;
  for (const Field& field : fields) {
    if (field.storage == Storage::integer && &field != in_item) {
      if (in_target == nullptr) {
        in_target = &field;
      } else if (in_item == nullptr) {
        in_item = &field;
      }
    }
    const bool is_value = &field != in_target && &field != in_item;
    takes_values |= is_value;
    const Answer answer =
        is_value ? unpack_values(declared, field, rest)
                 : unpack_whole(declared, field, &field == in_item ? command.item : command.target);
    if (answer != Answer::done) return answer;
  }
  return takes_values && !rest.empty() ? Answer::wrong_count : act(now);
}

}  // namespace stationkeep
