import { ignore, mcp, own, reading, rules, skills } from '../builders';
import { UNTYPED } from '../dialects/mcp';
import { mdcDialect } from '../dialects/mdc';
import type { Target } from '../types';

export const TRAE: Target = {
  id: 'trae',
  name: 'Trae',
  evidence: 'second-hand',
  detectPaths: ['.trae'],
  // Trae looks for rules three folders deep at most, so we write them without subfolders.
  reads: reading({ ...rules('.trae/rules', mdcDialect), flat: true }, skills('.trae')),
  stores: own(mcp('.trae/mcp.json', { types: UNTYPED }), ignore('.trae/.ignore')),
  sameSkill: 'unknown',
};
