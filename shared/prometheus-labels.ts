export interface Matcher {
  label: string;
  operator: '=' | '!=' | '=~' | '!~';
  value: string;
}

/** The label that stands for the metric's name. */
export const NAME_LABEL = '__name__';

const METRIC_NAME = /[ \t]*([a-zA-Z_:][\w:]*)?[ \t]*/y;
const LABEL_NAME = /[ \t]*([a-zA-Z_]\w*)?/y;
const OPERATOR = /[ \t]*(=~|!=|!~|=)?[ \t]*/y;
const SEPARATOR = /[ \t]*(,)?[ \t]*/y;
const QUOTED = /("[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'|`[^`]*`)?/sy;

/**
 * Reads `name{label="value",…}`, which starts a sample's line and is the whole of a selector.
 * Names that are not plain words are quoted inside the braces: `{"http.requests","url.path"="/"}`.
 */
export class SeriesReader {
  /** After `read`, where the series ends or where it went wrong. */
  at = 0;

  constructor(private readonly text: string) {}

  /** Null when it is malformed. */
  read(): Matcher[] | null {
    const name = this.match(METRIC_NAME);
    const matchers: Matcher[] = name ? [{ label: NAME_LABEL, operator: '=', value: name }] : [];
    if (this.text[this.at] !== '{') return name ? matchers : null;
    this.at++;
    this.match(SEPARATOR);
    while (this.text[this.at] !== '}') {
      const matcher = this.readMatcher();
      if (!matcher || (!this.match(SEPARATOR) && this.text[this.at] !== '}')) return null;
      matchers.push(matcher);
    }
    this.at++;
    return matchers;
  }

  private readMatcher(): Matcher | null {
    const word = this.match(LABEL_NAME);
    const label = word ?? this.readQuoted();
    if (label === null) return null;
    const operator = this.match(OPERATOR) as Matcher['operator'] | undefined;
    if (!operator) return word ? null : { label: NAME_LABEL, operator: '=', value: label };
    const value = this.readQuoted();
    return value === null ? null : { label, operator, value };
  }

  private readQuoted(): string | null {
    const quoted = this.match(QUOTED);
    if (quoted === undefined) return null;
    const [mark, raw] = [quoted[0], quoted.slice(1, -1)];
    if (mark === '`' || !raw.includes('\\')) return raw;
    // Any other backslash stands for itself, as in OpenMetrics.
    return raw.replace(/\\([\\n"'])/g, (escape, character: string) => {
      if (character === 'n') return '\n';
      return character === '\\' || character === mark ? character : escape;
    });
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    // Every pattern also matches the empty text, so `lastIndex` is never reset.
    const found = pattern.exec(this.text)?.[1];
    this.at = pattern.lastIndex;
    return found;
  }
}
