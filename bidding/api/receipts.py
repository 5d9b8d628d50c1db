from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.selectors import own_bidder
from bidding.api.base import Endpoint, documented
from bidding.bids.signed_receipts import receipt_document
from tenants.models import SUPPLIERS


class Receipt(Endpoint):
    readers = SUPPLIERS

    @documented(
        "receipt", "Get the signed receipt for one of your bids", OpenApiTypes.OBJECT, tags=["bidding"]
    )
    def get(self, request: Request, auction_id: UUID, code: str) -> Response:
        confirmed = get_object_or_404(own_bidder(self.actor, auction_id).bids, confirmation=code)
        return Response(receipt_document(confirmed))
