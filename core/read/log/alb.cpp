// The access logs of AWS's Application Load Balancer: fields between spaces, some in quotes.
#include "core/read/log/log_format.hpp"

namespace nuniq {
namespace {

// clang-format off
constexpr auto kAlbNames = std::to_array<std::string_view>({
    "type", "time", "elb", "client_ip", "client_port", "target_ip", "target_port",
    "request_processing_time", "target_processing_time", "response_processing_time",
    "elb_status_code", "target_status_code", "received_bytes", "sent_bytes", "request", "user_agent",
    "ssl_cipher", "ssl_protocol", "target_group_arn", "trace_id", "domain_name", "chosen_cert_arn",
    "matched_rule_priority", "request_creation_time", "actions_executed", "redirect_url",
    "error_reason", "target_port_list", "target_status_code_list", "classification",
    "classification_reason", "conn_trace_id", "transformed_host", "transformed_uri",
    "request_transform_status"});
// clang-format on

constexpr size_t kAlbRequest = 14;
/// Every release has written these. Later ones are missing from older logs.
constexpr size_t kFewestAlbFields = 20;

bool split_alb(std::string_view line, std::vector<std::string_view>& fields) {
  fields.clear();
  for (size_t at = 0, end = 0; at < line.size(); at = end + 1) {
    const bool is_quoted = line[at] == '"';
    end =
        is_quoted ? find_unescaped_quote(line, at + 1) : std::min(line.find(' ', at), line.size());
    if (end == std::string_view::npos ||
        (fields.size() <= kAlbRequest && is_quoted != (fields.size() == kAlbRequest)))
      return false;
    const std::string_view field =
        is_quoted ? line.substr(at + 1, end++ - at - 1) : line.substr(at, end - at);
    if (end < line.size() && line[end] != ' ') return false;
    if (fields.size() != 3 && fields.size() != 5) {
      fields.push_back(field);
      continue;
    }
    const size_t colon = std::min(field.rfind(':'), field.size());
    const size_t brackets = field.starts_with('[') && colon >= 2 ? 1 : 0;
    fields.push_back(field.substr(brackets, colon - 2 * brackets));
    fields.push_back(field.substr(std::min(colon + 1, field.size())));
  }
  return fields.size() >= kFewestAlbFields && fields[1].ends_with('Z');
}

class AlbSplitter final : public LogSplitter<AlbSplitter> {
 public:
  const char* parse(const Cursor& cursor, std::string_view line,
                    std::span<std::string_view> values) {
    if (!split_alb(line, fields_)) return "this line is cut short, or is not in the ALB log format";
    for (const size_t field : {kAlbRequest, kAlbRequest + 1})
      fields_[field] = unescape_in_place(fields_[field]);
    select(fields_, cursor.layout.first, values);
    return nullptr;
  }

 private:
  std::vector<std::string_view> fields_;
};

const LogFormat kAlb{.recognises =
                         [](std::string_view sample) {
                           std::vector<std::string_view> fields;
                           return split_alb(take_line(sample), fields) &&
                                  fields[2].starts_with("app/");
                         },
                     .names =
                         [](std::string_view /*sample*/, const FormatOptions& /*options*/) {
                           return std::vector<std::string>(kAlbNames.begin(), kAlbNames.end());
                         },
                     .is_open = false,
                     .has_directives = false,
                     .make_splitter = make_splitter<AlbSplitter>};

}  // namespace

const FileFormat kAlbFormat = entry_of_log<kAlb>();

}  // namespace nuniq
