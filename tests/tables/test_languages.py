"""Headers and totals in other languages, in the code pages that their writers use."""

import pytest

import ordcover as oc

TABLES = [
    ("Наименование;Длина;Количество", "Стойка", "Итого", "cp1251 cp866 koi8_r"),
    ("Деталь;Длина, мм;Кол-во, шт.", "Ригель", "ВСЕГО:", "cp1251"),
    ("Марка;Длина заготовки (мм);Кол.", "Б1", "Общий итог", "cp1251"),
    ("Nazwa;Długość [mm];Ilość", "Słupek", "Razem", "cp1250 iso8859_2 cp852"),
    ("Element;Dł. cięcia;Szt.", "Poręcz", "Suma końcowa", "cp1250"),
    ("Nazwa;Dlugosc;Liczba sztuk", "Łata", "Ogółem", "cp1250"),
    ("Descrizione;Lunghezza (mm);Quantità", "Traversa più", "Totale", "cp1252 cp850"),
    ("Pezzo;Misura;Q.tà", "Montante", "Totale generale", "cp1252"),
    ("Codice;Lungh. taglio;N. pezzi", "A1", "Subtotale", "cp1252"),
    ("Descrição;Comprimento;Quantidade", "Travessão", "Total geral", "cp1252"),
    ("Peça;Comp. (mm);Qtde.", "Pé", "Soma", "cp1252"),
    ("Omschrijving;Lengte;Aantal", "Staander één", "Eindtotaal", "cp1252"),
    ("Onderdeel;Zaaglengte in mm;Stuks", "Ligger", "Totaal", "cp1252"),
    ("Parça Adı;Uzunluk;Adet", "Kapı çıtası", "Genel Toplam", "cp1254 cp857"),
    ("Poz;KESİM BOYU;MİKTAR", "Kiriş", "TOPLAM", "cp1254"),
    ("Ad;Boy;Adet", "Kapı", "Toplam", "cp1254"),
    ("名称;长度;数量", "立柱", "合计", "gbk"),
    ("零件名称;下料长度（毫米）;数量（根）", "横梁", "总计", "gb18030"),
    ("名稱;長度(mm);數量", "橫樑", "合計", "cp950"),
    ("部材名;長さ;本数", "柱", "合計", "cp932 euc_jp"),
    ("品名;切断寸法(mm);数量", "手すり", "小計", "cp932"),
    ("名称;ｻｲｽﾞ;個数", "ﾊﾟｲﾌﾟ", "計", "cp932"),
]


@pytest.mark.parametrize(("header", "name", "total", "pages"), TABLES)
def test_a_cut_list(save, header, name, total, pages):
    text = f"{header}\r\n{name};1200;4\r\n{name} 2;800,5;2\r\n{total};6401;6\r\n"
    for page in ("utf-8", *pages.split()):
        order = oc.load(save(text.encode(page)), capacity=6000)
        found = [(item.name, item.size, item.count) for item in order.items]
        assert found == [(name, 1200, 4), (f"{name} 2", 800.5, 2)], page


@pytest.mark.parametrize(
    "header",
    [
        "№ п/п;Длина, м;Кол-во;Общая длина, м",
        "Lp.;Długość (m);Ilość;Długość całkowita (m)",
        "N.;Lunghezza (m);Pezzi;Lunghezza totale",
        "Item;Comprimento (m);Qtd;Comprimento total (m)",
        "Nr;Lengte (m);Aantal;Totale lengte",
        "Sıra No;Boy (m);Adet;Toplam Boy",
        "序号;单根长度(米);根数;总长度(米)",
        "番号;長さ(m);本数;合計長さ(m)",
    ],
)
def test_row_numbers_and_total_lengths_are_left_out(save, header):
    order = oc.load(save(f"{header}\n1;1,5;4;6\n2;2;3;6\n"), capacity="6000 mm")
    assert (order.capacity, [(one.size, one.count) for one in order.items]) == (
        6,
        [(1.5, 4), (2, 3)],
    )


@pytest.mark.parametrize(
    "stock",
    [
        "Длина, мм;Цена, руб;В наличии\n6000;900 руб.;без ограничений\n2000;бесплатно;2 шт\n",
        "Długość;Cena;Stan\n6000;900 zł;bez limitu\n2000;0;2\n",
        "Handelslengte;Prijs;Voorraad\n6000;900;onbeperkt\n2000;gratis;2\n",
        "Stok boyu;Fiyat;Stok adedi\n6000;900 TL;sınırsız\n2000;0;2\n",
        "原料长度;单价(元);库存数量\n6000;900;不限\n2000;0;2\n",
        "定尺長さ;単価;在庫数\n6000;¥900;無制限\n2000;0;2本\n",
    ],
)
def test_stock(save, stock):
    order = oc.load(save("Length\n500\n"), stock=save(stock, "stock.csv"))
    found = [(kind.capacity, kind.cost, kind.count) for kind in order.bin_types]
    assert found == [(6000, 900, None), (2000, 0, 2)]
