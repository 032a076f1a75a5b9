"""From a file's bytes to its text, however it was saved."""

import codecs
import re
from typing import NamedTuple

from ..model.findings import ByAudience, FindingsError, Sentences, Where, error
from ..model.wording import quoted
from .files import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN, _KOREAN = "cp1252", "cp949"
_HANGUL = "[\uac00-\ud7a3]"
# Western words have no long runs of accented letters, and no signs where other code pages have letters.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\xc0-\xff]{4}|[\x80-\xff]{5}|[A-Za-z][\x82-\x89\xa3\xa5\xaf\xb3\xb9\xbe\xbf][a-z]"
    rb"|[\xa3\xaf][a-z\xe0-\xff]|[\xc2\xc3][\x80-\x9f\xa1-\xbf]|(?:[\xb0-\xf7][\xa1-\xfe]){2}"
)
_KOREAN_IN_TABLES = re.compile("수량|위도|경도|오전|오후")
# The syllables of most names, addresses and goods. Chinese read as Korean mostly gives others.
_USUAL_SYLLABLES = frozenset(
    "가각간갈감갑강개객거건걸검게겨격견결경계고곡곤골곰곱공과곽관광괴교구국군굴궁권귀규균그극근글금급기길"
    "김까꼬꽃꿈나낙난날남납낭내냉너널네넷녀년념녕노녹논농높누눈뉴느는늘능니닉님다단달닭담답당대더덕데델도"
    "독돈돌동돼되두둔드득들등디딸떡뚜라락란람랑래랙랜램량러럭런럴럼레렉렌려력련렬렴령례로록론롯롱료룡루류"
    "륙륜률르른름릉리릭린림립링마막만많말맛망매맥맨머먹메멘면명모목몰몽묘무묵문물미민밀및바박반받발밤밥방"
    "배백버번벌범법베벤벨벽변별병보복본봉부북분불뷰브블비빈빌빙빛빠빵뼈사삭산살삼삽상새색생샘샵서석선설섬"
    "섭성세센셀션소속손솔송쇄쇼수숙순술숲슈스슬습승시식신실심십싱쌀쌍써쓰씨아악안알암압앙앞애액앤야약양어"
    "억언얼엄업없에엔엘엠여역연열염엽영옆예오옥온올옷옹와완왕왜외요욕용우욱운울움웅워원월웨웰위유육윤율융"
    "으은을음읍응의이익인일임입있자작잔잠잡장재쟁저적전절점접정제젠져조족존종좌주죽준줄중즈즉증지직진질집"
    "짐징짜차착찬찰참창찾채책처척천철첨청체초촌총최추축춘출충취츠측층치칙친칠침카칸캐커컨컴케코콘콜콩쿠퀵"
    "큐크큰클키킨킹타탁탄탈탐탑탕태택터턴테텍텔토톤통퇴투튜트특티틴팀팅파판팔팜팡패팩퍼페편평폐포폭폰표푸"
    "풀품풍퓨프플피픽필핑하학한할함합항해핵햄행향허헌험헤헬혁현혈협형혜호혹혼홀홈홍화확환활황회획횡효후훈"
    "휘휴흑흥희히힐힘"
)
_FEW_SYLLABLES = 8  # different ones: too few for the detector alone
_CLEAR_LEAD = 1.5  # of the detector's confidence in one language over that in the other
_SAMPLE_BYTES = 4096

_IN_DOUBT = "is not UTF-8, and its code page is in doubt; save the file as UTF-8, or "
# A part of the tables' SENTENCES. It is here because files that are no tables are decoded too.
ENCODING_SENTENCES: Sentences = {
    "wrong_encoding": ByAudience(
        "is not valid {encoding}; save the file as UTF-8, or see --encoding",
        "is not valid {encoding}; save the file as UTF-8, or choose its text encoding",
    ),
    "doubtful_encoding": ByAudience(
        _IN_DOUBT + "name the code page with --encoding, such as cp1252 (Western), cp949 (Korean), "
        "gbk (Chinese), cp1250, cp1251 or shift_jis",
        _IN_DOUBT + "choose its text encoding",
    ),
}


class Text(NamedTuple):
    content: str  # with "\n" for every line end
    guessed: str | None  # the code page, if nothing but the look of the text told it


def decode(data: bytes, encoding: str | None = None) -> Text:
    """`encoding` settles doubt: it does not overrule a byte-order mark, or text that is plainly UTF-8."""
    named = _codec(encoding) if encoding else None
    known = _unicode_encoding(data, named) or named
    chosen = known or _guess_code_page(data)
    try:
        content = data.decode(chosen)
    except UnicodeError as wrong:
        line = _line_at(data, getattr(wrong, "start", 0))
        raise FindingsError([error("wrong_encoding", line, encoding=chosen)], ENCODING_SENTENCES) from None
    content = content.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ended its files with 1A
    if not content or content.isspace():
        raise refusal("is empty")
    if _is_binary(content):
        raise refusal("is not a text file")
    return Text(content.replace("\r\n", "\n").replace("\r", "\n"), None if known else chosen)


def _codec(encoding: str) -> str:
    try:
        "a".encode(encoding)  # codecs.lookup alone would accept zip and rot13
    except (LookupError, ValueError):
        raise refusal(f"unknown encoding {quoted(encoding)}; try utf-8, cp1252 or cp949") from None
    name = codecs.lookup(encoding).name
    return _KOREAN if name == "euc_kr" else name  # what Windows saves as EUC-KR is this superset


def _unicode_encoding(data: bytes, named: str | None) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if named == _KOREAN and _as_korean(data):
        return None  # a few Korean words, such as the one for fried chicken, are valid UTF-8 by chance
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess_code_page(data: bytes) -> str:
    if _is_binary(data[:_SAMPLE_BYTES].decode("latin-1")):
        raise refusal("is not a text file")
    korean, unwestern = _as_korean(data), _NOT_WESTERN.search(data)
    if korean and (unwestern or re.search(f"{_HANGUL}{{2}}", korean)):
        if _KOREAN_IN_TABLES.search(korean) or not _may_be_chinese(data, korean):
            return _KOREAN
    # Two accented capitals inside a word, as in CONCEIÇÃO, also spell one Korean syllable.
    elif not unwestern and (not korean or re.search(f"[A-Za-z]{_HANGUL}[A-Za-z]", korean)):
        return _WESTERN
    doubt = unwestern or re.search(rb"[\x80-\xff]", data)
    line = _line_at(data, doubt.start() if doubt else 0)
    raise FindingsError([error("doubtful_encoding", line)], ENCODING_SENTENCES)


def _as_korean(data: bytes) -> str | None:
    """The text, if the bytes are Korean in everyday syllables. Other scripts give rare ones, or hanja."""
    try:
        text = data.decode(_KOREAN)
    except UnicodeDecodeError:
        return None
    pairs = [sign.encode(_KOREAN) for sign in set(text) if not sign.isascii()]
    everyday = sum(0xB0 <= lead <= 0xC8 and trail >= 0xA1 for lead, trail in pairs)
    symbols = sum(0xA1 <= lead < 0xB0 and trail >= 0xA1 for lead, trail in pairs)
    return text if everyday and everyday >= 0.8 * (len(pairs) - symbols) else None


def _may_be_chinese(data: bytes, korean: str) -> bool:
    """Half of the common Chinese characters have a Korean syllable's bytes. Only usage tells."""
    import chardet  # few files get this far

    # Without the rest of the file, whose spaces alone would speak for Korean.
    sample = b"\n".join(list(dict.fromkeys(re.findall(rb"[\x80-\xff]+", data)))[:_SAMPLE_BYTES])
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=[_KOREAN, "gb18030"])
    confidence = {str(guess["encoding"]).lower(): guess["confidence"] for guess in guesses}
    for_korean, for_chinese = confidence.get(_KOREAN, 0), confidence.get("gb18030", 0)
    syllables = set(re.findall(_HANGUL, korean))
    unusual = len(syllables - _USUAL_SYLLABLES)
    if not unusual and len(syllables) > 2:
        return len(syllables) < _FEW_SYLLABLES and for_chinese > 2 * _CLEAR_LEAD * for_korean
    if len(syllables) < _FEW_SYLLABLES and 4 * unusual > len(syllables):
        return True
    return for_korean < _CLEAR_LEAD * for_chinese


def _is_binary(text: str) -> bool:
    """Some exports pad a text with NUL, but they write no other control characters."""
    return bool(re.search(r"[\x01-\x08]|\0.\0[^\0]\0", text[:_SAMPLE_BYTES]))


def _line_at(data: bytes, offset: int) -> Where:
    breaks = data.count(b"\n", 0, offset) or data.count(b"\r", 0, offset)
    return Where(field=f"line {breaks + 1}")
