import { compareText, groupBy } from '../grouping.ts';
import { type Extract, type ExtractRow, joined } from './extract.ts';
import { activeIn, type ConversionSettings, kindOfType, plantMapper } from './settings.ts';
import type { Recipe } from './structure.ts';

/** What the context tables say of materials and their bills. Where they are silent, the answer keeps the recipe. */
export class Materials {
  private readonly general: Map<string, ExtractRow>;
  private readonly inPlant: Map<string, ExtractRow>;
  private readonly billsOf: Map<string, ExtractRow[]>;
  private readonly billHeaders: Map<string, ExtractRow[]>;
  private readonly components: Map<string, ExtractRow[]>;
  private readonly productionVersions: Map<string, ExtractRow[]>;
  private readonly isActive: Record<'material' | 'bom', (status: string) => boolean>;
  private readonly targetPlantOf: (plant: string) => string | undefined;
  private readonly inFinished: Set<string>;
  private readonly inActiveFinished: Set<string>;

  constructor(
    private readonly extract: Extract,
    private readonly settings: ConversionSettings,
  ) {
    const { MARA = [], MARC = [], MAST = [], STKO = [], STPO = [], MKAL = [] } = extract;
    // Bills for equipment and orders have numbers of their own.
    const ofMaterials = (row: ExtractRow): boolean => ['', 'M'].includes(row.get('STLTY'));
    this.general = new Map(MARA.map((row) => [row.get('MATNR'), row]));
    this.inPlant = new Map(MARC.map((row) => [row.key(['MATNR', 'WERKS']), row]));
    this.billsOf = groupBy(MAST, (row) => row.get('MATNR'));
    this.billHeaders = groupBy(STKO.filter(ofMaterials), (row) => row.get('STLNR'));
    // A change number deletes an item with a second row for its node.
    const deletions = STPO.filter(
      (row) => ofMaterials(row) && row.get('LKENZ') && row.get('STLKN') && row.get('DATUV') <= settings.asOf,
    );
    const deleted = new Set(deletions.map((row) => row.key(['STLNR', 'STLKN'])));
    this.components = groupBy(
      STPO.filter(
        (row) =>
          ofMaterials(row) && this.isInForce(row) && !row.get('LKENZ') && !deleted.has(row.key(['STLNR', 'STLKN'])),
      ),
      (row) => row.get('STLNR'),
    );
    this.productionVersions = groupBy(MKAL, (row) => row.key(['MATNR', 'WERKS', 'PLNNR']));
    this.isActive = { material: activeIn(settings, 'material'), bom: activeIn(settings, 'bom') };
    this.targetPlantOf = plantMapper(settings);
    const finished = MAST.filter((bill) => this.kindOf(bill) === 'finished');
    this.inFinished = this.allUnder(finished);
    this.inActiveFinished = this.allUnder(finished.filter((bill) => !this.isDeleted(bill) && !this.isInactive(bill)));
  }

  // Each of these takes any row that has MATNR and WERKS.

  isUnknown(row: ExtractRow): boolean {
    return this.general.size > 0 && !this.general.has(row.get('MATNR'));
  }

  isDeleted(row: ExtractRow): boolean {
    return this.recordsOf(row).some((record) => record.get('LVORM'));
  }

  isInactive(row: ExtractRow): boolean {
    return this.recordsOf(row).some((record) => !this.isActive.material(record.get('MSTAE') || record.get('MMSTA')));
  }

  isUnusedSemiFinished(row: ExtractRow): boolean {
    return this.isSemiFinished(row) && !this.inFinished.has(row.get('MATNR'));
  }

  servesOnlyInactiveGoods(row: ExtractRow): boolean {
    return (
      this.isSemiFinished(row) && this.inFinished.has(row.get('MATNR')) && !this.inActiveFinished.has(row.get('MATNR'))
    );
  }

  /** Without the material's bills, only the plant tells. */
  mayOwn(row: ExtractRow, component: ExtractRow): boolean {
    const bills = this.billsOf.get(row.get('MATNR'));
    return (
      agree(row.get('WERKS'), component.get('WERKS_STL')) &&
      (bills?.some((bill) => agree(bill.get('STLNR'), component.get('STLNR'))) ?? true)
    );
  }

  /** The bills that production versions pair with the recipe; without one, all of the material's in that plant. */
  hasOnlyInactiveBills(row: ExtractRow, { type, counter }: Recipe): boolean {
    const versions = (this.productionVersions.get(row.key(['MATNR', 'WERKS', 'PLNNR'])) ?? []).filter(
      (version) => agree(version.get('PLNTY'), type) && agree(version.get('PLNAL'), counter),
    );
    const isPaired = (bill: ExtractRow): boolean =>
      versions.some((version) => ['STLAN', 'STLAL'].every((field) => agree(version.get(field), bill.get(field))));
    const bills = (this.billsOf.get(row.get('MATNR')) ?? []).filter(
      (bill) => agree(bill.get('WERKS'), row.get('WERKS')) && (versions.length === 0 || isPaired(bill)),
    );
    return bills.length > 0 && bills.every((bill) => this.isBillInactive(bill));
  }

  private isBillInactive(bill: ExtractRow): boolean {
    const headers = this.headersOf(bill);
    return headers.length > 0 && headers.every((header) => this.isHeaderInactive(header));
  }

  /** Whether its components count as used: it is active, in force, and of a plant that is in scope. */
  private isBillInUse(bill: ExtractRow): boolean {
    const headers = this.headersOf(bill);
    const isInUse = (header: ExtractRow): boolean => !this.isHeaderInactive(header) && this.isInForce(header);
    return this.targetPlantOf(bill.get('WERKS')) !== undefined && (headers.length === 0 || headers.some(isInUse));
  }

  private isInForce(row: ExtractRow): boolean {
    const { asOf } = this.settings;
    return row.get('DATUV') <= asOf && (row.get('VALID_TO') || asOf) >= asOf;
  }

  private isHeaderInactive(header: ExtractRow): boolean {
    return Boolean(header.get('LOEKZ') || header.get('LKENZ')) || !this.isActive.bom(header.get('STLST'));
  }

  /** Of each alternative, the version of the day or else the first to come. */
  private headersOf(bill: ExtractRow): ExtractRow[] {
    const headers = (this.billHeaders.get(bill.get('STLNR')) ?? [])
      .filter((header) => agree(header.get('STLAL'), bill.get('STLAL')))
      .sort((one, other) => compareText(one.get('DATUV'), other.get('DATUV')));
    const alternatives = [...groupBy(headers, (header) => header.get('STLAL')).values()];
    return alternatives.flatMap(
      (all) => all.findLast((header) => header.get('DATUV') <= this.settings.asOf) ?? all.slice(0, 1),
    );
  }

  private recordsOf(row: ExtractRow): ExtractRow[] {
    const material = row.get('MATNR');
    return [this.general.get(material), this.inPlant.get(joined(material, row.get('WERKS')))].filter(
      (each) => each !== undefined,
    );
  }

  private kindOf(row: ExtractRow): ReturnType<typeof kindOfType> {
    return kindOfType(this.settings, this.general.get(row.get('MATNR'))?.get('MTART') ?? '');
  }

  private isSemiFinished(row: ExtractRow): boolean {
    return Boolean(this.extract.MAST && this.extract.STPO) && this.kindOf(row) === 'semi-finished';
  }

  private numbersInUse(bills: readonly ExtractRow[]): string[] {
    return bills.filter((bill) => this.isBillInUse(bill)).map((bill) => bill.get('STLNR'));
  }

  /** Components at any depth, through bills that are in use. Each bill is opened once, so a cycle ends. */
  private allUnder(bills: readonly ExtractRow[]): Set<string> {
    const found = new Set<string>();
    const toOpen = new Set(this.numbersInUse(bills));
    for (const bill of toOpen) {
      for (const item of this.components.get(bill) ?? []) {
        const component = item.get('IDNRK');
        if (found.has(component)) continue;
        found.add(component);
        for (const own of this.numbersInUse(this.billsOf.get(component) ?? [])) toOpen.add(own);
      }
    }
    return found;
  }
}

/** A value that is not given agrees with any. */
function agree(one: string, other: string): boolean {
  return !one || !other || one === other;
}
