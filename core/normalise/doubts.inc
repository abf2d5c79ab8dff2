// Each doubt with its warning, which names the option for the other reading.
NUNIQ_DOUBT(guessed_encoding,
            "some values are not UTF-8, and their encoding is guessed to be Windows-1252; "
            "`encoding` sets it")
NUNIQ_DOUBT(other_encoding,
            "the text from here seems to be UTF-16, and is read as UTF-8; give joined files one by "
            "one, or convert that part with iconv")
NUNIQ_DOUBT(nul_run,
            "a run of NUL bytes is passed over, as a log that was truncated has one; for binary "
            "data, use `raw`")
NUNIQ_DOUBT(nul_in_line,
            "some lines have NUL bytes in them; if those end the records, use `zero_terminated`; "
            "a run of NUL bytes may be where a log was truncated, and is counted as text")
NUNIQ_DOUBT(text_after_quote,
            "some fields have text after a closing quote, and are taken as they stand; if quotes "
            "are plain text, use `quotes=false`, and if a backslash escapes them, `escape`")
NUNIQ_DOUBT(rows_in_quotes,
            "some quoted fields have both tabs and line breaks; if quotes are plain text, use "
            "`quotes=false`")
NUNIQ_DOUBT(maybe_header,
            "this row may be a repeated header, and is counted as data; give joined files one by "
            "one, or leave it out with `where`")
NUNIQ_DOUBT(second_table,
            "a note or a second table may begin here, and is counted as rows of the first; split "
            "the file, or leave those rows out with `where`")
NUNIQ_DOUBT(comment,
            "this row begins with # and may be a comment, but is counted as data; `where` "
            "'NAME!~^#' on the first column leaves it out")
NUNIQ_DOUBT(last_row,
            "this row may be a Total or a footer, and is counted as data; `where` 'NAME!=Total' "
            "leaves out such a row")
NUNIQ_DOUBT(spaced_values,
            "some values have a space after their separator or a no-break space at an end, and are "
            "counted with it; `trim` drops it")
NUNIQ_DOUBT(escaped_null, "\\N is counted as a value; with `escape` '\\' it is missing")
NUNIQ_DOUBT(printed_null, "NULL is counted as a value; with `nulls` NULL it is missing")
NUNIQ_DOUBT(wider_row,
            "some rows have more columns than the first ones, and those are not counted; name them "
            "with `columns`")
NUNIQ_DOUBT(array_in_path,
            "a path meets an array here, so its value is missing; put [] after the array's name to "
            "count its elements")
NUNIQ_DOUBT(cut_last_line, "the last line is cut short, and is not counted")
NUNIQ_DOUBT(odd_epoch,
            "some times are numbers that may be dates, and are taken as time since 1970; if they "
            "are dates, use `time_format`")
NUNIQ_DOUBT(serial_date,
            "some times are small numbers, and are taken as time since 1970; if they are a "
            "spreadsheet's serial dates, use `time_format=serial`")
NUNIQ_DOUBT(no_year,
            "`time_format` has no year, so all times are taken to be in 1970; `year` gives it")
NUNIQ_DOUBT(cut_time,
            "some times have a [ and no ], and any offset in the next column is not read; for a "
            "web server's log, leave out `delimiter`")
