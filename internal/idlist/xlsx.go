package idlist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	// The greatest workbook in bytes, as a file and unpacked.
	maxWorkbook = 64 << 20
	maxUnpacked = 512 << 20
	// maxPartInMemory is the size above which a sheet is read from a temporary file.
	maxPartInMemory = 1 << 20
	// exactDigits is how many digits of a number a spreadsheet keeps.
	exactDigits = 15
	// floatDigits is the most digits in which a floating-point number is written.
	floatDigits = 17
	// isoDate replaces the date format that follows the reader's locale, which the file does not record.
	isoDate = "yyyy-mm-dd"
)

// workbook reads one sheet twice over: as it is shown, for captions, and as it is stored, for IDs.
type workbook struct {
	file           *excelize.File
	sheet          string
	shown, stored  *excelize.Rows
	number, hidden int
}

func openWorkbook(r io.Reader, sheet string) (table, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxWorkbook+1))
	if err != nil {
		return nil, err
	} else if len(data) > maxWorkbook {
		return nil, fmt.Errorf("the workbook is larger than %d MiB; export it as CSV", maxWorkbook>>20)
	}
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxPartInMemory, ShortDatePattern: isoDate,
	})
	if err != nil {
		return nil, fmt.Errorf("it is damaged or no xlsx workbook (%w); save it as .xlsx or CSV", err)
	}
	w := &workbook{file: file, sheet: sheet}
	if err := w.openSheet(); err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

func (w *workbook) openSheet() (err error) {
	sheets := w.file.GetSheetList()
	if len(sheets) == 0 {
		return errors.New("it is no xlsx workbook; save it as .xlsx or CSV")
	}
	if w.sheet == "" {
		w.sheet = w.file.GetSheetName(w.file.GetActiveSheetIndex())
	} else if index, _ := w.file.GetSheetIndex(w.sheet); index < 0 {
		return fmt.Errorf("it has no worksheet %q, only %q", w.sheet, sheets)
	}
	if w.shown, err = w.file.Rows(w.sheet); err != nil {
		return err
	}
	w.stored, err = w.file.Rows(w.sheet)
	return err
}

func (w *workbook) next() (row, error) {
	for w.shown.Next() && w.stored.Next() {
		w.number++
		hidden := w.shown.GetRowOpts().Hidden
		shown, err := w.shown.Columns()
		stored, storedErr := w.stored.Columns(excelize.Options{RawCellValue: true})
		if err := errors.Join(err, storedErr); err != nil {
			return row{}, fmt.Errorf("row %d: %w", w.number, err)
		}
		if shown = tidy(shown); len(shown) > 0 {
			if hidden {
				w.hidden++
			}
			return row{number: w.number, cells: shown, width: len(shown), stored: tidy(stored)}, nil
		}
	}
	if err := w.shown.Error(); err != nil {
		return row{}, err
	}
	return row{}, io.EOF
}

func (w *workbook) exact(r row, column int) (string, error) {
	shown, stored := cell(r.cells, column), cell(r.stored, column)
	value, err := strconv.ParseFloat(stored, 64)
	// Rounding leaves zeros, so long digits that end otherwise are whole, whatever the cell's type.
	plain := shown == stored && stored == digitsOf(stored) &&
		(len(stored) <= exactDigits || len(strings.TrimRight(stored, "0")) > floatDigits)
	if err != nil || plain || shown == stored && !w.isNumber(r.number, column) {
		return stored, nil
	}
	if value >= math.Pow10(exactDigits) {
		return "", fmt.Errorf("%s is stored as a number, of which a spreadsheet keeps only %d digits; format the column as text and enter the IDs again", stored, exactDigits)
	}
	if value != math.Trunc(value) {
		return "", fmt.Errorf("%s is not a whole number", stored)
	}
	digits := strconv.FormatFloat(value, 'f', 0, 64)
	if !scientific.MatchString(shown) && !strings.Contains(digitsOf(shown), digitsOf(digits)) {
		return "", fmt.Errorf("the cell shows %.40q but holds %s; format the column as text or as a number", shown, digits)
	}
	return digits, nil
}

// isNumber loads the whole sheet, so it is asked only about doubtful cells.
func (w *workbook) isNumber(row, column int) bool {
	name, _ := excelize.CoordinatesToCellName(column+1, row)
	kind, _ := w.file.GetCellType(w.sheet, name) // unset on failure, which counts as a number and is checked
	return kind == excelize.CellTypeNumber || kind == excelize.CellTypeUnset
}

func (w *workbook) close() (notes []string) {
	if sheets := w.file.GetSheetList(); len(sheets) > 1 {
		notes = append(notes, fmt.Sprintf("read worksheet %q of %q; --worksheet chooses", w.sheet, sheets))
	}
	if w.hidden > 0 {
		notes = append(notes, fmt.Sprintf("hidden or filtered rows are marked too, and there are %d", w.hidden))
	}
	// Nothing was written, so closing can lose nothing.
	for _, rows := range []*excelize.Rows{w.shown, w.stored} {
		if rows != nil {
			_ = rows.Close()
		}
	}
	_ = w.file.Close()
	return notes
}
