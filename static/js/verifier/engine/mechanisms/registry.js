// Each mechanism by its key. `rounds` has the rules of each phase in which bids are taken.

import { exitPrice } from "./exit-price.js";
import { payAsBid } from "./pay-as-bid.js";
import { rollback } from "./rollback.js";
import { sealedBid } from "./sealed-bid.js";

export const MECHANISMS = new Map([
  ["rollback", rollback],
  ["sealed-bid", sealedBid],
  ["exit-price", exitPrice],
  ["pay-as-bid", payAsBid],
]);

export const roundOf = (board) => MECHANISMS.get(board.mechanism).rounds[board.phase];
