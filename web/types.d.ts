// The parts of the server's answers that the page reads. `schema/openapi.json` has them whole.

type Child = Node | string | false | null | undefined | Child[];
type Fields = Record<string, unknown>;
type Holder = { user?: string; group?: string; link?: string };

/** Someone for whom the admin key speaks. With no user they are a guest. */
type Viewer = { user?: string; groups?: string; ip?: string; at?: string };
type Persona = { id: string; label: string; viewer?: Viewer; is_admin?: boolean };
type Settings = {
  name: string;
  facets: string[];
  visibilities: string[];
  timezone: string;
  embargo_includes_last_day?: boolean;
  demo?: { key: string; people: Persona[] };
};
type Identity = { user: string | null; groups: string[]; abilities: string[] };
type View = { title: string; content: Child };

type Found = { id: string; fields: Fields };
type Hit = Found & { highlights: Record<string, string[]> };
type FacetValue = { value: string | number | boolean; count: number };
type SearchAnswer = { total: number; hits: Hit[]; facets: Record<string, FacetValue[]> };

type Period = { until: string; during: string };
type Grant = Holder & { role: string; origin?: string; applies?: string; until?: string };
type Access = {
  visibility: string;
  owner?: string | string[];
  grants: Grant[];
  embargo?: Period;
  lease?: Period;
  parent?: string;
  root?: boolean;
};
type Claim = Holder & {
  permissions: string[];
  role?: string;
  origin: string;
  visibility?: string;
  template?: string;
  standing_grant?: string;
  ancestor?: string;
  reason?: string;
  during?: string;
  until?: string;
  by?: string;
  on?: string;
  since?: string;
};
type Standing = { permissions: string[]; because: Claim[]; withheld: Claim[] };
type Holders = { holders: Claim[]; withheld: Claim[]; superuser_groups: string[] };
type ShareLink = { id: string; role: string; until?: string; expired?: boolean; reason?: string; token?: string };
type AccessRequest = {
  id: string;
  document: string;
  user: string;
  role: string;
  reason?: string;
  created: string;
  state: string;
  decision?: { reason?: string };
};
type AuditEntry = {
  at: string;
  by: { user?: string; key?: string };
  action: string;
  changes: string[];
  reason?: string;
};
type Upcoming = { id: string; at: string; what: string; effect: string; detail: string };

type Participant = Holder & { access: string };
type Template = { kind: string; participants: Participant[] };
type TemplateCount = { template: string; behind: number; total: number };
type ChangedHolding = Holder & { role: string; works: number; examples: string[] };
type Job = {
  state: string;
  done: number;
  total: number;
  error?: string;
  changes: { works: number; gains: ChangedHolding[]; losses: ChangedHolding[]; warnings: string[] };
};
