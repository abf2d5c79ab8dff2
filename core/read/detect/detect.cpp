#include "core/read/detect/detect.hpp"

#include "core/read/detect/layouts.hpp"

namespace nuniq {

std::optional<Layout> detect_layout(const Request& request, const Sample& sample) {
  const FormatOptions& options = request.options;
  if (!options.pattern.empty()) return log_layout(kPattern, request, sample);
  if (!options.has_columns()) return line_layout(request, sample);
  if (sample.is_rewritten) return table_layout(request, sample);
  // An option that is only for delimited text rules out the other formats.
  const bool is_open = options.format == Format::detect && !options.delimiter &&
                       options.long_delimiter.empty() && options.header &&
                       options.naming != FormatOptions::Naming::field_numbers;
  if (options.format == Format::jsonl || options.format == Format::json ||
      (is_open && begins_as_json(sample.text, request.projection)))
    return json_layout(request, sample);
  // The sample's last line may be cut, and the line that names the columns may be that one.
  const std::string_view lines =
      sample.complete ? sample.text : sample.text.substr(0, sample.text.rfind('\n') + 1);
  const bool names_are_cut = lines.empty() || sample.text.substr(lines.size()).starts_with('#');
  for (const LogFormat* log : {&kW3c, &kZeek, &kCombined, &kAlb, &kLogfmt}) {
    if (options.format != log->format &&
        !(is_open && (log->recognises(sample.text) || log->recognises(lines))))
      continue;
    if (log->is_open && names_are_cut && !sample.final) return std::nullopt;
    return log_layout(*log, request, sample);
  }
  return table_layout(request, sample);
}

}  // namespace nuniq
