"""The words that documents are made of, in each script."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Script:
    """The words of one language, and how to set and read them."""

    name: str
    #: Tesseract's name for it.
    language: str
    fonts: tuple[str, ...]
    is_right_to_left: bool
    #: By the role of the column or the field.
    labels: dict[str, str]
    goods: tuple[str, ...]
    #: These may follow the name of some goods, to make it long.
    details: tuple[str, ...]
    shop: str
    addresses: tuple[tuple[str, ...], ...]
    terms: str


ROLES = "code item count price rebate tax amount subtotal carriage total number customer seat gate coach route"


def _labels(words: str) -> dict[str, str]:
    return dict(zip(ROLES.split(), words.split(","), strict=True))


LATIN = Script(
    "Latin",
    "eng",
    ("Liberation Sans", "Liberation Serif", "Liberation Mono", "DejaVu Sans", "Noto Sans"),
    False,
    _labels(
        "Code,Description,Quantity,Price,Rebate,Duty,Amount,Subtotal,Carriage,Balance,Number,Customer,Seat,Gate,Coach,Route"
    ),
    ("Walnut", "Lantern", "Blanket", "Compass", "Teapot", "Hammer", "Pillow", "Basket", "Candle", "Mirror", "Saddle"),
    ("in a gift box", "with spare parts and a printed manual", "large", "for the north window, packed by hand"),
    "Harbour Provisions",
    (
        ("Marrowby Village Hall", "Chandlers Passage", "Eastmere upon Weir"),
        ("Northern Puppet Theatre", "Stagedoor Crescent", "Overby Staithe Quay"),
    ),
    "Goods remain our property until they are paid for. Anything that is returned must come back within seven days, "
    "in its own packing and with this paper.",
)
ARABIC = Script(
    "Arabic",
    "ara",
    ("Noto Sans Arabic", "Noto Naskh Arabic"),
    True,
    _labels(
        "الرمز,الوصف,الكمية,السعر,الخصم,الضريبة,المبلغ,المجموع,الشحن,الإجمالي,الرقم,العميل,المقعد,البوابة,العربة,المسار"
    ),
    ("مصباح", "بطانية", "إبريق", "مطرقة", "وسادة", "سلة", "شمعة", "مرآة", "حقيبة", "طاولة", "كرسي"),
    ("في علبة هدية", "مع قطع غيار ودليل مطبوع للاستعمال", "كبير"),
    "مؤسسة الميناء",
    (("قاعة القرية الكبيرة", "شارع السوق القديم", "حي الروضة الشمالي"), ("مسرح العرائس الجديد", "طريق الميناء البحري")),
    "تبقى البضاعة ملكا لنا حتى يتم دفع ثمنها ويمكن استبدالها خلال سبعة أيام في عبوتها الأصلية ومع هذه الورقة",
)
THAI = Script(
    "Thai",
    "tha",
    ("Noto Sans Thai", "Noto Serif Thai"),
    False,
    _labels("รหัส,รายการ,จำนวน,ราคา,ส่วนลด,ภาษี,เป็นเงิน,รวมย่อย,ค่าส่ง,ยอดสุทธิ,เลขที่,ลูกค้า,ที่นั่ง,ประตู,ตู้รถ,เส้นทาง"),
    ("โคมไฟ", "ผ้าห่ม", "กาน้ำชา", "ค้อน", "หมอน", "ตะกร้า", "เทียน", "กระจก", "กระเป๋า", "โต๊ะ", "เก้าอี้"),
    ("ในกล่องของขวัญ", "พร้อมอะไหล่และคู่มือการใช้งาน", "ขนาดใหญ่"),
    "ร้านท่าเรือ",
    (("ศาลาประชาคมหมู่บ้าน", "ถนนตลาดเก่าซอยสอง", "แขวงริมคลองเหนือ"), ("โรงละครหุ่นกระบอก", "ถนนท่าเรือน้ำลึก")),
    "สินค้ายังเป็นของร้านจนกว่าจะชำระเงินครบถ้วน เปลี่ยนสินค้าได้ภายในเจ็ดวันโดยต้องอยู่ในหีบห่อเดิมและแสดงเอกสารนี้",
)
CHINESE = Script(
    "CJK",
    "chi_sim",
    ("Noto Sans CJK SC", "Noto Serif CJK SC"),
    False,
    _labels("编码,品名,数量,单价,折扣,税款,金额,小计,运费,总共,单号,客户,座位,入口,车厢,路线"),
    ("核桃", "灯笼", "毛毯", "茶壶", "锤子", "枕头", "篮子", "蜡烛", "镜子", "书包", "椅子"),
    ("礼盒装", "附带备用零件和印刷的使用说明书", "大号"),
    "海港商行",
    (("河湾村文化活动中心", "老市场街北侧巷子", "东湖区河堰镇"), ("北方木偶剧院后台", "深水码头路南侧")),
    "货款付清之前商品仍归本店所有。如需退换，请在七天之内保持原包装完整，并出示本单据办理有关手续。",
)
