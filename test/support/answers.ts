export const codesOf = (answer) => answer.warnings.map(({ code }) => code);

export const resourceOf = (answer, id: string) => answer.resources.find((resource) => resource.id === id);

/** The size of the saturation estimate's relative error. */
export const errorOf = (answer, truth: number) => Math.abs(answer.saturationThroughput.estimate / truth - 1);
