"""A workbook with only its formulas left, and what LibreOffice makes of it."""

import io
import re
import subprocess
import zipfile

from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol


class Workbook:
    """`workbook[name]` is the value of a defined name."""

    def __init__(self, path):
        self.data = path.read_bytes()
        self.reader = CalamineWorkbook.from_filelike(io.BytesIO(self.data))
        index = zipfile.ZipFile(io.BytesIO(self.data)).read("xl/workbook.xml").decode().replace("&apos;", "'")
        found = re.findall(r"""<definedName[^>]* name="(\w+)"[^>]*>'?([\w ]+)'?!\$(\w+)\$(\d+)""", index)
        self.places = {name: (sheet, column + row) for name, sheet, column, row in found}

    def rows(self, sheet):
        return self.reader.get_sheet_by_name(sheet).to_python(skip_empty_area=False)

    def column(self, sheet, letter):
        return [row[ord(letter) - ord("A")] for row in self.rows(sheet)]

    def __getitem__(self, name):
        sheet, cell = self.places[name]
        row, column = xl_cell_to_rowcol(cell)
        return self.rows(sheet)[row][column]

    def save_bare(self, path, edits):
        """Without any formula's value, which LibreOffice would show as it is. `edits` are by sheet and cell."""
        parts = {f"xl/worksheets/sheet{n}.xml": sheet for n, sheet in enumerate(self.reader.sheet_names, 1)}
        with zipfile.ZipFile(io.BytesIO(self.data)) as source, zipfile.ZipFile(path, "w") as target:
            for part in source.namelist():
                xml = re.sub("</f><v>[^<]*</v>", "</f>", source.read(part).decode())
                assert xml.count("</f>") == xml.count("</f></c>")
                for (sheet, cell), value in edits.items():
                    if sheet == parts.get(part):
                        body = f' t="str"><v>{value}</v>' if isinstance(value, str) else f"><v>{value}</v>"
                        xml, count = re.subn(f'<c r="{cell}"[^>]*>.*?</c>', f'<c r="{cell}"{body}</c>', xml, count=1)
                        assert count
                target.writestr(part, xml)


def recalculate(soffice, folder, edited):
    """`edited` maps a key to a workbook and its edits. All are calculated in one call."""
    paths = {key: folder / f"{number}.xlsx" for number, key in enumerate(edited)}
    for key, (workbook, edits) in edited.items():
        workbook.save_bare(paths[key], edits)
    command = [soffice, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([*command, "--outdir", folder / "out", *paths.values()], check=True, capture_output=True)
    return {key: Workbook(folder / "out" / path.name) for key, path in paths.items()}
