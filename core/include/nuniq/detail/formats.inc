// Every format, with its name, its number and its `FileFormat`. The numbers never change. Detection
// tries the formats in this order, and takes a table that none of them recognises for CSV.
NUNIQ_FORMAT(parquet, 5, kParquetFormat)
NUNIQ_FORMAT(json, 6, kJsonFormat)
NUNIQ_FORMAT(jsonl, 4, kJsonLinesFormat)
NUNIQ_FORMAT(w3c, 8, kW3cFormat)
NUNIQ_FORMAT(zeek, 9, kZeekFormat)
NUNIQ_FORMAT(combined, 7, kCombinedFormat)
NUNIQ_FORMAT(alb, 10, kAlbFormat)
NUNIQ_FORMAT(logfmt, 11, kLogfmtFormat)
NUNIQ_FORMAT(csv, 2, kCsvFormat)
NUNIQ_FORMAT(tsv, 3, kCsvFormat)
NUNIQ_FORMAT(lines, 1, kLineFormat)
