import { foreignKeySchema, keySchema } from '../operations/convert.js';
import { objectName } from '../operations/operation.js';
import type { CheckSpec, ColumnChange, ColumnSpec, ForeignKeySpec, KeySpec, Name } from '../operations/specs.js';
import { literalOf } from '../sql/literals.js';
import { Editor } from './editor.js';

/** The steps that PostgreSQL and MySQL spell alike. */
export abstract class ServerEditor extends Editor {
  addPrimaryKey(table: Name, key: KeySpec): Promise<void> {
    return this.alter(table, `ADD ${this.ddl.keyClause('PRIMARY KEY', keySchema(key))}`);
  }

  addUnique(table: Name, key: KeySpec): Promise<void> {
    return this.alter(table, `ADD ${this.ddl.keyClause('UNIQUE', keySchema(key))}`);
  }

  addForeignKey(table: Name, key: ForeignKeySpec): Promise<void> {
    return this.emit(this.ddl.addForeignKey(objectName(table), foreignKeySchema(key)));
  }

  addCheck(table: Name, { name = '', condition }: CheckSpec): Promise<void> {
    return this.alter(table, `ADD ${this.ddl.checkClause({ name, condition })}`);
  }

  dropCheck(table: Name, check: CheckSpec): Promise<void> {
    return this.alter(table, `DROP CONSTRAINT ${this.constraint(table, check)}`);
  }

  /** Adds a column whose rows get `fill`. A constant is given as a default, which updates no row and fires no trigger. */
  protected async addFilled(table: Name, column: ColumnSpec, fill: string): Promise<void> {
    const isConstant = literalOf(fill, this.dialect.name) !== undefined || /^X'[\da-f]*'$/i.test(fill);
    const first = isConstant ? { ...column, default: fill } : { ...column, nullable: true };
    await this.alter(table, `ADD COLUMN ${this.column(table, first)}`);
    if (!isConstant) await this.update(table, { [column.name]: fill });
    await this.alterColumn(table, column.name, { from: first, to: column });
  }

  protected async fillNulls(table: Name, column: string, fill: string | undefined): Promise<void> {
    if (fill !== undefined) await this.update(table, { [column]: fill }, `${this.quote(column)} IS NULL`);
  }

  abstract alterColumn(table: Name, column: string, change: ColumnChange): Promise<void>;
}
