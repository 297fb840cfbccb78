/** Who works at the sample company, as the local sign-in offers them. */
export const PEOPLE = {
  seller: { title: 'Seller', user: 'seller@example.com', roles: ['quotes.sell', 'pricing.read.coatings'] },
  approver: { title: 'Approver', user: 'pm.resins@example.com', roles: ['quotes.approve'] },
  service: { title: 'Customer service', user: 'service@example.com', roles: ['prices.send', 'orders.read'] },
  quality: { title: 'Quality', user: 'quality@example.com', roles: ['batches.write', 'batches.activate'] },
  operator: { title: 'Operator', user: 'operator@example.com', roles: ['ops', 'config.write'] },
} as const;
