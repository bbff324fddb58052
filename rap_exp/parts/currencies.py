"""The signs and codes of currencies. A test checks them against Unicode's list, through Babel."""

import re

_ISO_4217 = """AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN
    BWP BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB
    EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR
    ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD
    MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR
    PAB PEN PGK PHP PKR PLN PYG QAR RMB RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP
    SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU
    UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG"""
# Each sign, with the codes that it can stand for.
_SIGNS = {
    "$": "USD ARS AUD BBD BMD BND BSD BZD CAD CLP COP CUP FJD GYD HKD JMD KYD LRD MXN NAD NZD SBD "
    "SGD SRD TTD TWD UYU XCD",
    "£": "GBP EGP FKP GIP SHP SSP",
    "¥": "JPY CNY RMB",
    "kr": "SEK NOK DKK ISK",
    "Rs": "INR LKR MUR NPR PKR",
    **dict(
        re.findall(
            r"(\S+) (\S+)",
            """
        € EUR  ₹ INR  ₽ RUB  ₩ KRW  ₺ TRY  ₪ ILS  ₫ VND  ฿ THB  ₴ UAH  ₱ PHP  ₦ NGN  ₸ KZT  ₾ GEL
        ₼ AZN  ₡ CRC  ₭ LAK  ₮ MNT  ₲ PYG  ֏ AMD  ؋ AFN  ৳ BDT  ៛ KHR  GH₵ GHS  元 CNY  円 JPY
        CN¥ CNY  zł PLN  Kč CZK  Fr CHF  руб RUB  Rp IDR  RM MYR  Ksh KES  FCFA XAF  CFPF XPF
        US$ USD  A$ AUD  AU$ AUD  C$ CAD  CA$ CAD  MX$ MXN  R$ BRL  NZ$ NZD  HK$ HKD  NT$ TWD
        S$ SGD  EC$ XCD  RD$ DOP  TT$ TTD  MOP$ MOP  WS$ WST""",
        )
    ),
}
_NAMES = {"DOLLAR": "$", "DOLLARS": "$", "EURO": "EUR", "EUROS": "EUR", "RMB": "CNY"}
_SIGN = "|".join(
    re.escape(sign) + r"\.?" * sign.isalpha() for sign in sorted(_SIGNS, key=len, reverse=True)
)
CURRENCY = rf"(?:{_SIGN}|[A-Z]{{2}}\$|{'|'.join(_ISO_4217.split())})"
_ONE_CURRENCY = re.compile(CURRENCY)
# Lower case is accepted for these alone, as in `cost_eur`: `mad` and `pen` are words.
_COMMON = {"USD", "EUR", "GBP", "JPY", "CNY", "CHF", "CAD", "AUD", "NZD", "INR", "BRL", "MXN"}
_COMMON |= {"SEK", "NOK", "DKK", "PLN", "CZK", "RUB", "KRW", "ZAR", *_NAMES}


def currency_named(text: str) -> str:
    """Return the sign or code of the currency that the whole text names, or "" if none."""
    if text.upper() in _COMMON:
        return _NAMES.get(text.upper(), text.upper())
    return text.rstrip(".") if _ONE_CURRENCY.fullmatch(text) else ""


def same_currency(one: str, other: str) -> bool:
    """Return whether two signs or codes can mean the same currency, as `$` and `CAD` can."""
    codes, other_codes = (set(_SIGNS.get(currency, currency).split()) for currency in (one, other))
    return bool(codes & other_codes)
