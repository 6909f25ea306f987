"""The names that files give to the standard columns. The Snakefile imports this, so it must not import numpy."""

import functools
import re
import unicodedata
from typing import NamedTuple

# Single letters are left out on purpose: y is as often the year as output, and w a wage as a weight.
_USUAL = {
    "firm": "firmid id idfirm firmno company companyid enterprise enterpriseid entid plant plantid establishment "
    "establishmentid estabid gvkey bvdid orgnr siren lbdnum",
    "year": "yr fyear fiscalyear jahr annee anno ano",
    "month": "mon mth",
    "quarter": "qtr",
    "birth_year": "birth born yearborn yearofbirth founded foundingyear yearfounded foundationyear startyear "
    "entryyear cohort",
    "age": "firmage",
    "industry": "sector ind industrycode nace nace2 naics sic sic2 isic",
    "region": "state province county nuts nuts2",
    "employment": "emp empl employees employ workers headcount fte nemp numemployees numberofemployees",
    "sales": "sale revenue revenues turnover output grossoutput receipts",
    "materials": "material intermediates intermediateinputs",
    "labor_cost": "labourcost laborcosts labourcosts personnelcosts staffcosts",
    "capital": "cap capitalstock fixedassets",
    "opening_capital": "laggedcapital capitallag",
    "value_added": "va gva",
    "wage_bill": "payroll wagesum",
}
# Compustat and Orbis, then national registers: German, French, Spanish, Portuguese, Italian, Dutch, Nordic, Polish.
_OF_REGISTERS = {
    "firm": "bvdidnumber bvdidnr entref ruref unternehmen unternehmensid unternehmensnummer unr firma firmenid betnr "
    "betriebsnummer siret entreprise empresa idempresa nif cif nipc cnpj impresa codicefiscale partitaiva bedrijf "
    "beid kvknummer cvr cvrnr organisationsnummer organisasjonsnummer peorgnr ytunnus regon",
    "year": "fyearq financialyear reportingyear closdateyear berichtsjahr geschaftsjahr exercice ejercicio esercizio "
    "jaar boekjaar ar aar vuosi rok",
    "month": "monat mois mes mese maand",
    "quarter": "fqtr quartal trimestre kwartaal kvartal",
    "birth_year": "dateofincorporation incorporationdate yearofincorporation incorporationyear dateinc foundingdate "
    "birthdate grundungsjahr gruendungsjahr grundungsdatum anneecreation anneedecreation datecreation datedecreation "
    "anoconstitucion anodeconstitucion fechaconstitucion fechadeconstitucion anodeconstituicao annocostituzione "
    "annodicostituzione oprichtingsjaar stiftelsesar perustamisvuosi rokzalozenia",
    "age": "companyage plantage unternehmensalter",
    "industry": "sich naicsh nacecode nacerev2 nacerev2corecode nacerev2primarycode branche wirtschaftszweig wz wz2008 "
    "wz08 secteur naf ape cnae cae settore ateco sbi sni bransch branchekode toimiala pkd",
    "region": "nuts1 nuts3 bundesland departement provincia regione regiao provincie fylke maakunta wojewodztwo",
    "employment": "staffcount totalemployment totalemployees averageemployees noofemployees beschaftigte beschaeftigte "
    "mitarbeiter effectif effectifs salaries empleados empleo numerodeempleados trabajadores ocupados trabalhadores "
    "pessoalaoservico addetti dipendenti werknemers werkzamepersonen anstallda ansatte antalansatte henkilosto "
    "zatrudnienie pracujacy",
    "sales": "revt saleq revtq operatingrevenue operatingrevenueturnover opre turn netsales umsatz umsatzerlose "
    "chiffredaffaires chiffreaffaires ventas cifradenegocios facturacion vendas volumedenegocios fatturato ricavi "
    "omzet omsattning nettoomsattning omsetning omsaetning liikevaihto przychody",
    "materials": "materialcosts mate materialaufwand vorleistungen consommationsintermediaires consumosintermedios "
    "consumiintermedi",
    "labor_cost": "xlr costsofemployees costofemployees staf personalaufwand personalkosten chargesdepersonnel "
    "gastosdepersonal costodellavoro costidelpersonale personeelskosten",
    "capital": "ppent ppentq tangiblefixedassets tfas sachanlagen kapitalstock immobilisationscorporelles "
    "inmovilizadomaterial immobilizzazionimateriali",
    "value_added": "addedvalue grossvalueadded wertschopfung bruttowertschopfung valeurajoutee valoranadido "
    "valoragregado valoracrescentado vab valoreaggiunto toegevoegdewaarde foradlingsvarde",
    "wage_bill": "totalwages wagesandsalaries lohnsumme massesalariale masasalarial retribuzioni loonsom lonesumma",
}
_DATES = "date period"
_OTHER_DATES = "datadate closdate closingdate datafqtr datacqtr yearquarter yq qdate datum fecha periode periodo"
_UNIT = re.compile(
    r"(?i)[\s,]*(\([^()]*\)|\[[^\[\]]*\]|\b(in\s+)?(th|m|mil|k|thousands?|millions?|eur|usd|gbp|chf|sek|nok|dkk|lcu))\s*$"
)
_LOGARITHM = re.compile(r"(?:log|ln)(.+)|(.+?)(?:log|ln)")
_FOUNDED = r"(found(ed|ing|ation)?|estab(lished|lishment)?|est|inc(orp(orated|oration)?)?|open(ed|ing)?|gru?e?nd(ung)?)"
_WHEN = r"(year|yr|date|dt|jahr)"
_FOUNDING = rf"(firm|company)?({_FOUNDED}{_WHEN}|{_WHEN}(of)?{_FOUNDED}|established|incorporated)"
USUAL, OF_REGISTERS, LOGGED, DATE = 1, 2, 3, 4


class Guess(NamedTuple):
    name: str
    rank: int
    """Of two headings, the one of lower rank is taken."""


def plain(name: str) -> str:
    """Normalise a name by removing letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold().replace("æ", "ae"))


_GUESSES = {
    **{other: Guess(name, OF_REGISTERS) for name, others in _OF_REGISTERS.items() for other in others.split()},
    **{other: Guess(name, USUAL) for name, others in _USUAL.items() for other in [plain(name), *others.split()]},
    **dict.fromkeys(_DATES.split(), Guess("year", DATE)),
    **dict.fromkeys(_OTHER_DATES.split(), Guess("year", DATE + 1)),
}
_NO_SIZES = ("firm", "year", "month", "quarter", "birth_year", "age", "industry", "region")


@functools.lru_cache(maxsize=4096)
def guess_name(heading: str) -> Guess | None:
    """The standard column that a heading stands for, with or without a unit after it, or in logarithms."""
    if found := _GUESSES.get(plain(heading)):
        return found
    if (shorter := _UNIT.sub("", heading)) != heading and (found := guess_name(shorter)):
        # What is in brackets may change the meaning, as in Sales (log) or Employees (female).
        is_unit = not re.search(
            r"(?i)[(\[](?!.*(\d|€|\$|£|eur|usd|thousand|million|turnover))", heading[len(shorter) :]
        )
        if is_unit and "%" not in heading:
            return Guess(found.name, max(found.rank, OF_REGISTERS))
    if (logged := _LOGARITHM.fullmatch(plain(heading))) and (found := _GUESSES.get(logged[1] or logged[2])):
        return None if found.name in _NO_SIZES else Guess(found.name, LOGGED)
    return None


def hinted_names(text: str) -> list[str]:
    """The standard columns that the words of a heading or label point to, the longest phrase first."""
    words = [plain(word) for word in re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+", text)][:30]
    phrases = ["".join(words[at : at + count]) for count in (4, 3, 2, 1) for at in range(len(words) - count + 1)]
    # A first letter often marks a real, nominal or logged value, as in routput.
    phrases += [word[1:] for word in words if len(word) > 3 and word[0] in "rnl"]
    guesses = [guess_name(text), *map(guess_name, phrases)]
    founding = ["birth_year"] if re.fullmatch(_FOUNDING, plain(text)) else []
    return list(dict.fromkeys([*founding, *(guess.name for guess in guesses if guess)]))


def looks_real(text: str) -> bool:
    """Whether a heading or label speaks of constant prices."""
    return bool(re.search(r"(?i)^r_?(output|sales?|rev|va|turn|y\b|go)|real|reel|defl|const|konst|_r$", text))
